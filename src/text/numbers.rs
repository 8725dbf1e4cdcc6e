//! Whether a point or a comma is part of a number, going by the characters around it.
//!
//! ```text
//! one term      2.5   1.2.3   v1.2   0,5   1,000,000   .5
//! several       1,2,3   0.1,0.2   2019,2020   1..5
//! ```

/// No more digits than this are looked at on either side of a comma.
const MOST_DIGITS: usize = 20;

/// A word of this many bytes ends at its next point or comma, so that a list of numbers is never too long a term.
pub(super) const LONGEST_NUMBER: usize = 64;

/// Whether `mark` stands inside a number. `before` goes backwards from it, and digits are in ASCII.
pub(super) fn is_inside(mark: char, before: impl Iterator<Item = char>, after: impl Iterator<Item = char>) -> bool {
    let (left, right) = (Digits::of(before), Digits::of(after));
    if left.count == 0 || right.count == 0 {
        return false;
    }
    let parts_thousands = left.count <= 3 && right.count == 3;
    let is_decimal = (left.count <= 3 || right.count <= 2) && !left.goes_on && !right.goes_on;
    mark == '.' || parts_thousands || is_decimal
}

/// The digits on one side of a mark.
struct Digits {
    count: usize,
    /// Whether another point or comma and another digit lie beyond them.
    goes_on: bool,
}

impl Digits {
    fn of(side: impl Iterator<Item = char>) -> Self {
        let mut side = side.take(MOST_DIGITS).peekable();
        let count = std::iter::from_fn(|| side.next_if(char::is_ascii_digit)).count();
        let goes_on = matches!(side.next(), Some('.' | ',')) && side.next().is_some_and(|next| next.is_ascii_digit());
        Self { count, goes_on }
    }
}
