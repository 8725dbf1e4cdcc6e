//! Decoding and skipping on the long lists of the workload's words.

use crate::Result;
use crate::codecs::{List, Packed, Qsi, Roaring, Sux, sum};
use crate::ffi::Index;
use bitpacking::{BitPacker4x, BitPacker8x};
use std::hint::black_box;
use std::time::{Duration, Instant};

/// Shorter lists would mostly measure the cost of starting.
const SHORTEST_LIST: u32 = 4096;
/// The mean number of postings that a short and a long skip pass.
const STRIDES: [usize; 2] = [8, 512];
const PASSES: usize = 10;

/// One thing to time on one list, with the answer that the plain array gives.
struct Task {
    /// None: decode the whole list.
    targets: Option<Vec<u32>>,
    steps: usize,
    answer: u32,
}

impl Task {
    fn decoding(docs: &[u32]) -> Self {
        Self { targets: None, steps: docs.len(), answer: sum(docs.iter().copied()) }
    }

    fn skipping(docs: &[u32], stride: usize, random: &mut fastrand::Rng) -> Self {
        let ranks = std::iter::successors(Some(0), |rank| Some(rank + random.usize(1..2 * stride)));
        let ranks: Vec<usize> = ranks.skip(1).take_while(|&rank| rank < docs.len()).collect();
        let targets = ranks.iter().map(|&rank| random.u32(docs[rank - 1] + 1..=docs[rank])).collect();
        Self { targets: Some(targets), steps: ranks.len(), answer: sum(ranks.iter().map(|&rank| docs[rank])) }
    }

    fn is_met_by(&self, list: &mut dyn List) -> bool {
        let answer = match &self.targets {
            Some(targets) => list.sum_of_successors(targets),
            None => list.sum_of_all(),
        };
        answer == self.answer
    }
}

struct Codec {
    name: &'static str,
    lists: Vec<Box<dyn List>>,
    best: [Duration; 3],
}

impl Codec {
    fn new<L: List + 'static>(name: &'static str, lists: impl Iterator<Item = L>) -> Self {
        Self { name, lists: lists.map(|list| Box::new(list) as _).collect(), best: [Duration::MAX; 3] }
    }

    fn pass(&mut self, tasks: &[Vec<Task>; 3]) -> Result<()> {
        for (tasks, best) in tasks.iter().zip(&mut self.best) {
            let start = Instant::now();
            if !tasks.iter().zip(&mut self.lists).all(|(task, list)| task.is_met_by(black_box(list.as_mut()))) {
                return Err(format!("{} gave a wrong answer", self.name).into());
            }
            *best = start.elapsed().min(*best);
        }
        Ok(())
    }
}

fn report_class(class: &str, mut ours: Vec<Qsi>) -> Result<()> {
    let read_whole = |list: &mut Qsi| {
        let mut docs = vec![0; list.postings.frequency() as usize];
        let mut found = 0;
        while let read @ 1.. = list.postings.read(&mut docs[found..]) {
            found += read;
        }
        docs
    };
    let plain: Vec<Vec<u32>> = ours.iter_mut().map(read_whole).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let [short, long] = STRIDES.map(|stride| plain.iter().map(|d| Task::skipping(d, stride, &mut random)).collect());
    let tasks = [plain.iter().map(|docs| Task::decoding(docs)).collect(), short, long];
    let mut codecs = [
        Codec::new("libqsi", ours.into_iter()),
        Codec::new("bitpacking, 128", plain.iter().map(|docs| Packed::<BitPacker4x, 128>::new(docs))),
        Codec::new("bitpacking, 256", plain.iter().map(|docs| Packed::<BitPacker8x, 256>::new(docs))),
        Codec::new("sux", plain.iter().map(|docs| Sux::new(docs))),
        Codec::new("roaring", plain.iter().map(|docs| Roaring::new(docs, false))),
        Codec::new("roaring, with runs", plain.iter().map(|docs| Roaring::new(docs, true))),
    ];
    for _ in 0..PASSES {
        codecs.iter_mut().try_for_each(|codec| codec.pass(&tasks))?;
    }
    let steps = tasks.map(|tasks| tasks.iter().map(|task| task.steps).sum::<usize>() as f64);
    for codec in codecs {
        let bits = codec.lists.iter().map(|list| list.bits()).sum::<u64>() as f64 / steps[0];
        let [decode, short, long] = [0, 1, 2].map(|task| codec.best[task].as_nanos() as f64 / steps[task]);
        println!("{} {class}\t{}\t{bits}\t{decode}\t{short}\t{long}", plain.len(), codec.name);
    }
    Ok(())
}

/// A row for each class of list and codec: bits a pointer, and nanoseconds a posting, a short skip and a long skip.
pub fn report(index: &str, queries: &str) -> Result<()> {
    let index = Index::open(index)?;
    let mut classes = [("sparse", Vec::new()), ("dense", Vec::new())];
    for word in std::fs::read_to_string(queries)?.lines().filter_map(|line| line.strip_prefix("scan\t")) {
        let ordinal = index.ordinal(word)?;
        let (postings, sizes) = (index.postings(ordinal)?, index.list_sizes(ordinal)?);
        if postings.frequency() >= SHORTEST_LIST {
            classes[usize::from(sizes.is_bitmap != 0)].1.push(Qsi { postings, bits: sizes.pointer_bits });
        }
    }
    classes.into_iter().filter(|(_, lists)| !lists.is_empty()).try_for_each(|(class, lists)| report_class(class, lists))
}
