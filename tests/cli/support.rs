//! A scratch folder in which to run the command.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::Value;
use tempfile::TempDir;

pub struct Folder(TempDir);

pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder with the index `i.qsi`, built from one file.
    #[track_caller]
    pub fn with_index(name: &str, contents: impl AsRef<[u8]>, options: &str) -> Self {
        let folder = Self::new();
        folder.build(name, contents, options).succeeds();
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `qsi` with the words of `arguments`.
    pub fn command(&self, arguments: &str) -> Command {
        // An emulator, if the tests are built for another processor.
        let runner = std::env::var("QSI_TEST_RUNNER").unwrap_or_default();
        let mut words = runner.split_whitespace().chain([env!("CARGO_BIN_EXE_qsi")]);
        let mut command = Command::new(words.next().unwrap());
        command.args(words).args(arguments.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    pub fn run_on_stdin(&self, arguments: &str, input: impl AsRef<[u8]>) -> Outcome {
        self.write("stdin", input);
        Outcome::of(self.command(arguments).stdin(fs::File::open(self.path("stdin")).unwrap()))
    }

    /// Writes one file and builds `i.qsi` from it.
    pub fn build(&self, name: &str, contents: impl AsRef<[u8]>, options: &str) -> Outcome {
        self.write(name, contents);
        self.run(&format!("build {name} -o i.qsi {options}"))
    }

    pub fn search(&self, query: &str, options: &str) -> Outcome {
        Outcome::of(self.command("search i.qsi").arg(query).args(options.split_whitespace()))
    }

    /// The ids of all matches in `i.qsi`, with spaces between them.
    #[track_caller]
    pub fn matches(&self, query: &str, options: &str) -> String {
        self.search(query, &format!("--all --ids {options}")).text().lines().collect::<Vec<_>>().join(" ")
    }
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self { status: output.status.code(), stdout: output.stdout, stderr: String::from_utf8(output.stderr).unwrap() }
    }

    #[track_caller]
    fn ends(self, status: i32, words: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        assert!(words.iter().all(|word| self.stderr.contains(word)), "{words:?} are not all in: {}", self.stderr);
        self
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.ends(0, &[])
    }

    #[track_caller]
    pub fn notes(self, words: &[&str]) {
        self.ends(0, words);
    }

    #[track_caller]
    pub fn fails(self, words: &[&str]) -> Self {
        self.ends(1, words)
    }

    #[track_caller]
    pub fn rejects_usage(self, words: &[&str]) {
        self.ends(2, words);
    }

    #[track_caller]
    pub fn text(self) -> String {
        String::from_utf8(self.succeeds().stdout).unwrap()
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.text()).unwrap()
    }
}

/// The index that the library makes of `documents`, each an id (empty for none) and its values, with `;` between.
pub fn library_index(documents: &[(&str, &str)]) -> Vec<u8> {
    let folder = Folder::new();
    let mut writer = qsi::Writer::new(folder.path("i.qsi"), &qsi::BuildOptions::default()).unwrap();
    for (id, text) in documents {
        writer.add_values(&text.split(';').collect::<Vec<_>>(), (!id.is_empty()).then_some(id.as_bytes())).unwrap();
    }
    writer.finish().unwrap();
    folder.read("i.qsi")
}

#[track_caller]
pub fn assert_builds(expected: &[u8], name: &str, contents: impl AsRef<[u8]>, options: &str) {
    let contents = contents.as_ref();
    let shown = contents[..contents.len().min(200)].escape_ascii();
    let folder = Folder::new();
    let outcome = folder.build(name, contents, options);
    assert_eq!(outcome.status, Some(0), "{name} {options}: {shown}: {}", outcome.stderr);
    assert!(folder.read("i.qsi") == expected, "{name} {options} gave another index: {shown}");
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn utf16(text: &str, unit_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit_bytes).collect()
}

/// Lines of words of which a few are common and many are rare.
pub fn random_lines(seed: u64, count: usize) -> Vec<String> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut line = || {
        let words = (0..random.usize(1..20)).map(|_| format!("w{}", random.u32(..4096) >> random.u32(..12)));
        words.collect::<Vec<_>>().join(" ") + "\n"
    };
    (0..count).map(|_| line()).collect()
}
