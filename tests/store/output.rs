use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use qsi::{ErrorKind, Index, OpenOptions, Output, Writer};

use crate::model::*;

#[test]
fn a_file_and_a_stream_get_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let (path, documents) = (folder.path().join("x".repeat(255)), collection(1, 200));
    write(&path, &documents, &options(|_| ())).unwrap();
    assert!(fs::read(&path).unwrap() == build(&documents, &options(|_| ())));
    assert_eq!(files_in(folder.path()).len(), 1);
}

#[test]
fn a_reader_keeps_its_data_when_the_path_is_rebuilt() {
    let folder = tempfile::tempdir().unwrap();
    let (path, old, new) = (folder.path().join("index"), collection(1, 300), collection(2, 10));
    write(&path, &old, &options(|_| ())).unwrap();
    let reader = Index::open(&path, &OpenOptions::default()).unwrap();
    write(&path, &new, &options(|_| ())).unwrap();
    assert_holds(&reader, &old);
    assert_holds(&Index::open(&path, &OpenOptions::default()).unwrap(), &new);
}

#[test]
fn a_dropped_writer_leaves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut writer = Writer::new(folder.path().join("index"), &options(|options| options.memory = 0)).unwrap();
    collection(1, 200).iter().for_each(|document| _ = add(&mut writer, document).unwrap());
    drop(writer);
    assert!(files_in(folder.path()).is_empty());
}

#[test]
fn a_path_that_cannot_hold_an_index_is_refused_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let (plain, missing) = (options(|_| ()), folder.path().join("missing"));
    assert_fails(Writer::new(missing.join("index"), &plain), ErrorKind::Io, "missing/index: No such file");
    assert_fails(Writer::new(missing.join(""), &plain), ErrorKind::Io, "missing/: No such file");
    assert_fails(Writer::new(folder.path(), &plain), ErrorKind::Io, "it is a folder");
    assert_fails(Writer::new("", &plain), ErrorKind::Io, "cannot create");
    let no_room = options(|options| options.temp_dir = Some(missing));
    assert_fails(Writer::new(folder.path().join("index"), &no_room), ErrorKind::Io, "temporary file in");
    assert!(files_in(folder.path()).is_empty());

    let pipe = folder.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    assert_fails(Writer::new(&pipe, &plain), ErrorKind::Io, "not a regular file");
    assert_fails(Index::open(&pipe, &OpenOptions::default()), ErrorKind::Io, "not a regular file");
}

#[test]
fn a_rebuild_keeps_links_and_permissions() {
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    symlink("file", &link).unwrap();
    write(&link, &[], &options(|_| ())).unwrap();
    fs::set_permissions(&file, Permissions::from_mode(0o640)).unwrap();
    write(&link, &collection(1, 7), &options(|_| ())).unwrap();
    assert!(link.is_symlink());
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o440);
    assert_eq!(Index::open(&file, &OpenOptions::default()).unwrap().documents(), 7);
}

#[test]
fn only_the_files_of_dead_builds_are_swept() {
    let folder = tempfile::tempdir().unwrap();
    let [dead, alive, foreign] = [".qsi-tmp-00000000000000aa", ".qsi-tmp-00000000000000bb", ".qsi-tmp-notes"];
    let files = [dead, alive, foreign].map(|name| File::create(folder.path().join(name)).unwrap());
    files[1].lock().unwrap();
    write(folder.path().join("index"), &[], &options(|_| ())).unwrap();
    assert_eq!(files_in(folder.path()), [alive, foreign, "index"]);
}

/// Takes a few bytes at a time until it is full, and then fails to write or flush.
struct Cramped {
    room: usize,
    failed: bool,
}

impl Write for Cramped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.flush()?;
        let taken = bytes.len().min(self.room).min(100);
        self.room -= taken;
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        assert!(!self.failed, "the stream was used after it failed");
        self.failed = self.room == 0;
        if self.failed { Err(io::Error::other("no room")) } else { Ok(()) }
    }
}

#[test]
fn a_stream_that_fails_at_any_point_fails_the_build() {
    let documents = collection(1, 300);
    let size = build(&documents, &options(|_| ())).len();
    let try_build =
        |room| write(Output::Stream(Box::new(Cramped { room, failed: false })), &documents, &options(|_| ()));
    for room in (0..size).step_by(size / 10).chain([size - 1, size]) {
        assert_fails(try_build(room), ErrorKind::Io, "no room");
    }
    try_build(size + 1).unwrap();
}

#[test]
fn a_new_index_has_no_write_permission() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index");
    write(&path, &collection(1, 3), &options(|_| ())).unwrap();
    assert_eq!(path.metadata().unwrap().mode() & 0o622, 0o400);
}

/// Only root can make a file that someone else owns, so for others this checks the permissions alone.
#[test]
fn a_rebuilt_index_keeps_its_owner_group_and_permissions() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index");
    write(&path, &collection(1, 3), &options(|_| ())).unwrap();
    let _ = chown(&path, Some(1234), Some(4321));
    fs::set_permissions(&path, Permissions::from_mode(0o440)).unwrap();
    let access = || fs::metadata(&path).map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = access();
    write(&path, &collection(2, 5), &options(|_| ())).unwrap();
    assert_eq!(access(), before);
}
