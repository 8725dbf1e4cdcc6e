//! An index behind the host's reader. What has not been read is zeros, so a byte that is used too soon shows.

use std::io::{self, Read};
use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use qsi::{ErrorKind, Index, MergeInput, OpenOptions, Query, SearchOptions, merge};

use crate::model::*;
use crate::older::as_before_tiers;
use crate::readings::{FILE, Reading, SOUND};

/// A store that notes its requests, and can spoil one.
#[derive(Default)]
pub struct Store {
    pub requests: Mutex<Vec<Range<usize>>>,
    /// The number of a request, from 1.
    failing: AtomicUsize,
    garbling: AtomicUsize,
}

impl Store {
    pub fn open(self: &Arc<Self>, file: &'static [u8], options: &OpenOptions) -> qsi::Result<Index> {
        let store = Arc::clone(self);
        Index::open_reader(file.len() as u64, move |offset, bytes| store.read(file, offset as usize, bytes), options)
    }

    fn read(&self, file: &[u8], offset: usize, bytes: &mut [u8]) -> io::Result<()> {
        self.requests.lock().unwrap().push(offset..offset + bytes.len());
        (&file[offset..]).read_exact(bytes)?;
        if self.count() == self.garbling.load(Relaxed) {
            bytes.iter_mut().for_each(|byte| *byte ^= 4);
        }
        if self.count() == self.failing.load(Relaxed) {
            bytes.fill(0xAA);
            return Err(io::Error::other("the store is down"));
        }
        Ok(())
    }

    fn count(&self) -> usize {
        self.requests.lock().unwrap().len()
    }

    fn bytes(&self) -> usize {
        self.requests.lock().unwrap().iter().map(Range::len).sum()
    }
}

pub fn by_pages() -> OpenOptions {
    open_options(|options| options.read_size = Some(4096))
}

#[test]
fn every_reading_of_a_fresh_index_is_right_and_takes_only_a_part() {
    let mut bytes = 0;
    for reading in (0..2400).map(Reading) {
        let store = Arc::new(Store::default());
        let found = reading.of(&store.open(&FILE, &by_pages()).unwrap());
        assert!(found.unwrap() == reading.of(&SOUND).unwrap(), "{reading:?}");
        bytes += store.bytes();
    }
    assert!(bytes / 2400 < FILE.len() / 20, "{} bytes of {} for each", bytes / 2400, FILE.len());
}

#[test]
fn an_index_without_page_checksums_is_read_alike() {
    let older: &[u8] = as_before_tiers(&FILE).leak();
    for reading in (0..160).map(Reading) {
        let found = reading.of(&Arc::new(Store::default()).open(older, &by_pages()).unwrap());
        assert!(found.unwrap() == reading.of(&SOUND).unwrap(), "{reading:?}");
    }
}

#[test]
fn a_failed_or_garbled_request_spoils_only_the_call_that_made_it() {
    let mut failures = [0, 0];
    for reading in (0..64).map(Reading) {
        let (whole, expected) = (Arc::new(Store::default()), reading.of(&SOUND).unwrap());
        reading.of(&whole.open(&FILE, &by_pages()).unwrap()).unwrap();
        for (request, is_garbled) in (1..=whole.count()).flat_map(|request| [(request, false), (request, true)]) {
            let store = Arc::new(Store::default());
            (if is_garbled { &store.garbling } else { &store.failing }).store(request, Relaxed);
            let mut note = |error: qsi::Error| {
                let kinds = if is_garbled { [ErrorKind::Damaged, ErrorKind::NotAnIndex] } else { [ErrorKind::Io; 2] };
                assert!(kinds.contains(&error.kind()), "{reading:?}, request {request}: {error}");
                assert_eq!(error.to_string().contains("the store is down"), !is_garbled);
                failures[usize::from(is_garbled)] += 1;
            };
            let Ok(index) = store.open(&FILE, &by_pages()).map_err(&mut note) else { continue };
            if let Ok(found) = reading.of(&index).map_err(note) {
                assert!(is_garbled && found == expected, "{reading:?}, request {request}");
            }
            assert!(reading.of(&index).unwrap() == expected, "{reading:?}, after request {request}");
        }
    }
    assert!(failures.iter().all(|&count| count > 500), "{failures:?}");
}

#[test]
fn requests_are_few_and_large_and_none_is_repeated() {
    let store = Arc::new(Store::default());
    let index = store.open(&FILE, &OpenOptions::default()).unwrap();
    let (opening, held) = (store.count(), index.memory().heap);
    let search = || Query::parse(&index, "\"w0 w7\" w31").unwrap().top(10, &SearchOptions::default()).unwrap();
    let hits = search();
    let requests = store.requests.lock().unwrap()[opening..].to_vec();
    let is_whole_blocks = |request: &Range<usize>| request.start.is_multiple_of(64 << 10) && request.len() >= 64 << 10;
    let is_of_checksums = |request: &Range<usize>| request.end >= FILE.len() - 4;
    assert!(
        requests.len() <= 24 && requests.iter().all(|request| is_whole_blocks(request) || is_of_checksums(request)),
        "{requests:?}"
    );
    assert_eq!(index.memory().heap - held, requests.iter().map(|request| request.len() as u64).sum());
    assert_eq!((search(), store.count()), (hits, opening + requests.len()));
}

#[test]
fn opening_reads_the_header_alone_unless_it_loads_or_verifies() {
    let file: &[u8] = build(&collection(1, 3000), &options(|_| ())).leak();
    let read_by = |change: fn(&mut OpenOptions)| {
        let store = Arc::new(Store::default());
        let index = store.open(file, &open_options(change)).unwrap();
        let opening = (store.count(), store.bytes());
        assert_holds(&index, &collection(1, 3000));
        (opening, store.count())
    };
    assert_eq!(read_by(|_| ()).0, (1, 1024));
    for change in [
        |o: &mut OpenOptions| o.load = true,
        |o: &mut OpenOptions| o.preload = true,
        |o: &mut OpenOptions| o.verify = true,
    ] {
        let ((requests, bytes), in_all) = read_by(change);
        assert!(requests == in_all && bytes >= file.len());
    }
}

#[test]
fn threads_share_what_each_has_read() {
    let store = Arc::new(Store::default());
    let index = store.open(&FILE, &by_pages()).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                (0..200).map(Reading).for_each(|own| assert!(own.of(&index).unwrap() == own.of(&SOUND).unwrap()))
            });
        }
    });
    assert!(index.memory().heap < FILE.len() as u64 + (32 << 10));
}

#[test]
fn it_merges_as_any_index_does_and_the_reader_goes_with_its_last_user() {
    let (store, file) = (Arc::new(Store::default()), &*build(&collection(2, 2000), &options(|_| ())).leak());
    let index = store.open(file, &by_pages()).unwrap();
    assert!(
        capture(|output| merge(&[MergeInput { index: &index, live: None }], output, &options(|_| ()), None)) == file
    );
    let terms = index.terms();
    drop(index);
    assert_eq!(Arc::strong_count(&store), 2);
    drop(terms);
    assert_eq!(Arc::strong_count(&store), 1);
}

#[test]
fn what_cannot_be_opened_is_refused_with_the_cause() {
    let store = Arc::new(Store::default());
    for read_size in [0, 2048, 5000, 32 << 20] {
        let options = open_options(|options| options.read_size = Some(read_size));
        assert_fails(store.open(b"", &options), ErrorKind::InvalidArgument, "power of two from 4096");
    }
    assert_fails(store.open(b"", &by_pages()), ErrorKind::NotAnIndex, "it is empty");
    assert_fails(store.open(&FILE[..5000], &by_pages()), ErrorKind::Damaged, "truncated");
    assert_fails(Index::open_reader(u64::MAX, |_, _| Ok(()), &by_pages()), ErrorKind::Limit, "address space");
    assert_fails(Index::open_reader(1 << 62, |_, _| Ok(()), &by_pages()), ErrorKind::OutOfMemory, "cannot reserve");
}
