use std::fs::{self, File};
use std::sync::Arc;

use qsi::{Access, ErrorKind, Index, OpenOptions};

use crate::model::*;

/// The host's memory, from an offset on.
struct Lent(Arc<Vec<u8>>, usize);

impl AsRef<[u8]> for Lent {
    fn as_ref(&self) -> &[u8] {
        &self.0[self.1..]
    }
}

#[test]
fn every_way_to_open_a_file_gives_the_same_index() {
    let documents = collection(1, 200);
    let bytes = build(&documents, &options(|_| ()));
    let size = bytes.len() as u64;
    let folder = tempfile::tempdir().unwrap();
    let (alone, within) = (folder.path().join("alone"), folder.path().join("within"));
    fs::write(&alone, &bytes).unwrap();
    fs::write(&within, [&[0xff; 5003][..], &bytes, &[0xff; 77]].concat()).unwrap();
    let ways = [
        (false, false, Access::Normal),
        (false, true, Access::Random),
        (false, false, Access::Sequential),
        (true, true, Access::Normal),
    ];
    for (load, preload, access) in ways {
        let options = open_options(|options| (options.load, options.preload, options.access) = (load, preload, access));
        let range = Index::open_range(&File::open(&within).unwrap(), 5003, size, &options).unwrap();
        for index in [Index::open(&alone, &options).unwrap(), range] {
            assert_holds(&index, &documents);
            let (mapped, loaded) = if load { (0, size) } else { (size, 0) };
            assert_eq!(index.memory().mapped, mapped);
            assert!((loaded + 1..loaded + 4096).contains(&index.memory().heap));
        }
    }
    let range =
        |offset, length| Index::open_range(&File::open(&within).unwrap(), offset, length, &OpenOptions::default());
    assert_fails(range(5003, size + 78), ErrorKind::InvalidArgument, "outside a file");
    assert_fails(range(u64::MAX, 2), ErrorKind::InvalidArgument, "outside a file");
    assert_fails(range(5002, size), ErrorKind::NotAnIndex, "magic number");
    assert_fails(range(5003, size + 1), ErrorKind::Damaged, "describes");
    assert_fails(range(5003, size - 1), ErrorKind::Damaged, "truncated");
}

#[test]
fn the_hosts_memory_is_used_in_place_at_any_alignment() {
    let documents = collection(1, 60);
    let bytes = build(&documents, &options(|options| options.host_data = b"mine".to_vec()));
    for offset in 0..64 {
        let memory = Arc::new([&vec![0xff; offset][..], &bytes].concat());
        let index = Index::from_bytes(Lent(memory.clone(), offset), &OpenOptions::default()).unwrap();
        assert_holds(&index, &documents);
        assert!(memory.as_ptr_range().contains(&index.host_data().as_ptr()));
    }
}

#[test]
fn cursors_keep_the_bytes_alive_and_the_last_releases_them() {
    let memory = Arc::new(build(&[Document::of(["a"]), Document::of(["a", "b"])], &options(|_| ())));
    let index = Index::from_bytes(Lent(memory.clone(), 0), &OpenOptions::default()).unwrap();
    assert!(index.same_as(&index.clone()) && !index.same_as(&open(memory.to_vec())));
    let (mut postings, mut terms) = (index.postings(b"a").unwrap(), index.terms());
    drop(index);
    assert_eq!(
        std::thread::spawn(move || terms.seek(b"aa").unwrap().map(<[u8]>::to_vec)).join().unwrap().unwrap(),
        b"b"
    );
    assert_eq!((docs_of(&mut postings), Arc::strong_count(&memory)), (vec![0, 1], 2));
    drop(postings);
    assert_eq!(Arc::strong_count(&memory), 1);
}

#[test]
fn a_loaded_index_outlives_the_truncation_of_its_file() {
    let (file, documents) = (tempfile::NamedTempFile::new().unwrap(), collection(1, 200));
    fs::write(file.path(), build(&documents, &options(|_| ()))).unwrap();
    let index = Index::open(file.path(), &open_options(|options| options.load = true)).unwrap();
    file.as_file().set_len(0).unwrap();
    assert_holds(&index, &documents);
}

#[test]
fn what_is_no_index_is_refused_with_its_path_and_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("notes");
    for options in [OpenOptions::default(), open_options(|options| options.load = true)] {
        fs::write(&path, "").unwrap();
        assert_fails(Index::open(&path, &options), ErrorKind::NotAnIndex, "notes: not an index: it is empty");
        fs::write(&path, "text").unwrap();
        assert_fails(Index::open(&path, &options), ErrorKind::NotAnIndex, "magic number");
        assert_fails(Index::open(folder.path(), &options), ErrorKind::Io, "it is a folder");
        assert_fails(
            Index::open(folder.path().join("gone"), &options),
            ErrorKind::Io,
            "gone: cannot open it: No such file",
        );
    }
}
