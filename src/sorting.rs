//! One sort for the parts of a query. Each sort that is compiled for a type of its own adds 8 KB to the library.

use smallvec::SmallVec;

pub(crate) fn sort_by_number<T>(items: &mut [T], key: impl Fn(&T) -> u64) {
    sort_by_pair(items, |item| (key(item), 0));
}

/// A stable sort by rising key. It takes each key once, and makes at most one swap for each item.
pub(crate) fn sort_by_pair<T>(items: &mut [T], key: impl Fn(&T) -> (u64, u64)) {
    if items.len() < 2 {
        return;
    }
    let mut order = SmallVec::<[((u64, u64), usize); 8]>::new();
    for (place, item) in items.iter().enumerate() {
        order.push((key(item), place));
    }
    order.sort_unstable();
    for place in 0..items.len() {
        // An item that stood at an earlier place has been swapped to where that place's own came from.
        let mut from = order[place].1;
        while from < place {
            from = order[from].1;
        }
        order[place].1 = from;
        if from != place {
            items.swap(place, from);
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_equals_the_standard_stable_sort() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in 0..60 {
            let mut items: Vec<_> = (0..length).map(|place| (rng.u64(..9), place)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            super::sort_by_number(&mut items, |item| item.0);
            assert_eq!(items, expected);
        }
    }
}
