//! A file of documents or of topics, as the command reads it.

use std::io::{Cursor, Write};
use std::path::Path;
use std::sync::LazyLock;

use clap::Parser;
use flate2::Compression;
use flate2::write::GzEncoder;
use qsi::{BuildOptions, Writer};

use super::sink::Sink;
use super::{Target, split_choice, with_choice};
use crate::input::{Arguments, Reader, Source, topics};
use crate::report::Report;

pub const TARGET: Target = Target { run, seeds };

const JSON: &str =
    "{\"id\": 1, \"title\": \"a\", \"text\": [\"b\\u00e9\", [\"c\", 2]]}\n{\"id\": \"x\", \"text\": \"d\"}\n";
const TREC: &str =
    "<DOC>\n<DOCNO> 1 </DOCNO>\n<TEXT>a &amp; <b x='>'>b</b><!-- c --><![CDATA[<d>]]> i<n</TEXT>\n</DOC>\n";
const CSV: &str = "id,text\r\n1,\"a, \"\"b\"\"\nc\"\r\n2,d\r\n";
const TSV: &str = "1\ta b\n2\t\"c\" d\n";

/// The name of a file, the options for it, and a seed.
const WAYS: [(&str, &str, &str); 26] = [
    ("a.txt", "", "a b\n\n\x1b[31mc\x1b[0m\rd\r\n"),
    ("a.txt", "--lossy --keep-blank --skip 1", "\u{feff}a\n\nb"),
    ("a.txt", "--encoding shift_jis --lossy", "a\nb"),
    ("a.txt", "--encoding utf-16le", "a\0\n\0b\0"),
    ("a.txt", "--format files", "a\nb"),
    ("a", "", JSON),
    ("a", "--lossy", TREC),
    ("a", "--no-id", CSV),
    ("a.jsonl", "--lossy", JSON),
    ("a.json", "", "[\n {\"id\": 1,\n  \"text\": \"a\"},\n {\"id\": 2, \"text\": null}\n]"),
    ("a.jsonl", "--id a.b --text c,d.e", "{\"a\": {\"b\": 1}, \"c\": \"x\", \"d\": {\"e\": [\"y\"]}}"),
    ("a.json", "", "{\n \"id\": 1,\n \"contents\": [{\"content\": \"a\"}]\n}{\"id\": 2}"),
    ("a.csv", "--lossy", CSV),
    ("a.csv", "--no-header --id 1 --text 2,3", "1;a;b\n2;\"c\";d\n"),
    ("a.csv", "--header --text text --quotes paired", CSV),
    ("a.tsv", "", TSV),
    ("a.trec", "", TREC),
    ("a.trec", "--id DOCNO --text TEXT,B", TREC),
    ("topics", "", TSV),
    ("topics", "", "\"query\"\t\"qid\"\n\"a\"\t\"1\"\n"),
    ("topics", "", "{\"qid\": 1, \"query\": \"a\"}\n{\"qid\": \"2\", \"query\": \"\"}\n"),
    ("topics", "", "<top>\n<num> Number: 01\n<title> Topic: a\n</top><topic number='2'><query>b</query></topic>"),
    ("topics", "", "qid,query\n1,\"a\",1,000\n,\n"),
    ("topics", "", "1:2:a\n2:b\n"),
    ("topics", "", "a b\n\nc\n"),
    // This one is refused, because the object has no key that usually holds text.
    ("a.jsonl", "", "{\"id\": 1, \"text\": [\"b\", {\"c\": 2}]}\n"),
];

#[derive(Parser)]
struct Options {
    #[command(flatten)]
    input: Arguments,
}

static OPTIONS: LazyLock<[Options; WAYS.len()]> = LazyLock::new(|| {
    WAYS.map(|(_, options, _)| Options::try_parse_from(format!("qsi {options}").split_whitespace()).unwrap())
});

fn seeds() -> Vec<Vec<u8>> {
    let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
    gzip.write_all(b"a b\nc").unwrap();
    let plain = WAYS.iter().enumerate().map(|(way, (.., seed))| with_choice(seed, way));
    plain.chain([with_choice(gzip.finish().unwrap(), 0)]).collect()
}

fn run(input: &[u8]) {
    let (choice, bytes) = split_choice(input);
    let (way, report) = (choice % WAYS.len(), Report::new(true));
    let name = WAYS[way].0;
    let Ok(source) = Source::of_reader(Path::new(name), Box::new(Cursor::new(bytes.to_vec()))) else { return };
    if name == "topics" {
        // The id is one column of a run file.
        let topics = topics::read_source(source, &topics::Arguments::default(), &report);
        return assert!(topics.iter().flatten().all(|topic| topic.id.split_whitespace().eq([&topic.id])));
    }
    let (sink, options) = (Sink::default(), BuildOptions::default());
    let mut writer = Writer::new(sink.output(), &options).unwrap();
    let mut reader = Reader::new(&OPTIONS[way].input, &mut writer, options.analyser, &report);
    let (is_read, documents) = (reader.read_file(source).is_ok(), reader.finish());
    // Writing the index takes longer than reading its records.
    if is_read && bytes.len().is_multiple_of(8) {
        writer.finish().unwrap();
        assert_eq!(sink.verified().documents(), documents);
    }
}
