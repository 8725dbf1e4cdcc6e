//! The formats of input, and the extensions that stand for them.

use std::path::Path;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Lines,
    Files,
    #[value(alias = "json")]
    Jsonl,
    Tsv,
    Csv,
    Trec,
    Ciff,
}

/// The extension, in lower case, that stands before any `.gz`.
pub fn extension(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
    Some(name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1.to_owned())
}

impl Format {
    pub fn of_extension(path: &Path) -> Option<Self> {
        match extension(path)?.as_str() {
            "jsonl" | "ndjson" | "json" => Some(Self::Jsonl),
            "tsv" | "tab" => Some(Self::Tsv),
            "csv" => Some(Self::Csv),
            "trec" => Some(Self::Trec),
            "ciff" => Some(Self::Ciff),
            _ => None,
        }
    }
}
