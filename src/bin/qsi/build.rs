//! `qsi build`: an index from documents, or from a CIFF file.

use std::path::PathBuf;
use std::{fs, io};

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use qsi::{Analyser, BuildOptions, Detail, Edition, Language, Output, UnicodeOptions, Writer};

use crate::failure::{Failure, Result};
use crate::input::{self, Reader, Source};
use crate::{destination, interrupt, writing};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files or folders, plain or gzipped; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    writing: writing::Arguments,
    /// What to store of each occurrence [default: positions; for CIFF, counts]
    #[arg(long, value_name = "LEVEL")]
    detail: Option<DetailName>,
    /// How text and query words become terms [default: unicode; for CIFF, verbatim]
    #[arg(long, value_name = "NAME")]
    analyser: Option<AnalyserName>,
    /// Reduce words to their English stems
    #[arg(long)]
    stem: bool,
    /// Reduce words to their stems in this language
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = language_parser())]
    language: Option<Language>,
    /// Keep the accents and vowel marks of letters
    #[arg(long)]
    keep_accents: bool,
    #[command(flatten, next_help_heading = "Input")]
    input: input::Arguments,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum DetailName {
    Documents,
    Counts,
    Positions,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum AnalyserName {
    Unicode,
    #[value(name = "unicode-1")]
    Unicode1,
    Verbatim,
    Words,
    Stemmed,
}

fn language_parser() -> impl TypedValueParser<Value = Language> {
    let named =
        |name: String| Language::ALL.iter().copied().find(|language| language.name().eq_ignore_ascii_case(&name));
    PossibleValuesParser::new(Language::ALL.iter().map(|language| &*language.name().leak()))
        .try_map(move |name| named(name).ok_or("unknown"))
}

impl Arguments {
    /// Nothing if no option chooses one.
    fn analyser(&self) -> Result<Option<Analyser>> {
        let mut unicode = UnicodeOptions::default();
        unicode.keep_accents = self.keep_accents;
        unicode.stem = self.language.or(self.stem.then_some(Language::English));
        let has_settings = unicode != UnicodeOptions::default();
        Ok(Some(match self.analyser {
            None if !has_settings => return Ok(None),
            None | Some(AnalyserName::Unicode) => Analyser::unicode(unicode),
            Some(AnalyserName::Unicode1) => {
                unicode.edition = Edition::First;
                Analyser::unicode(unicode)
            }
            Some(_) if has_settings => {
                return Err(Failure::usage(
                    "--stem, --language and --keep-accents go with no other --analyser than unicode or unicode-1",
                ));
            }
            Some(AnalyserName::Verbatim) => Analyser::Verbatim,
            Some(AnalyserName::Words) => Analyser::Words,
            Some(AnalyserName::Stemmed) => Analyser::Stemmed,
        }))
    }

    /// The bytes of all inputs, if all are plain files.
    fn input_size(&self) -> Result<Option<u64>> {
        let mut total = Some(0);
        for path in &self.inputs {
            let file = (!destination::is_standard(path)).then(|| fs::metadata(path)).transpose();
            let file = file.map_err(|cause| Failure::in_file(path, cause))?.filter(fs::Metadata::is_file);
            total = total.zip(file).map(|(total, file)| total + file.len());
        }
        Ok(total)
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { inputs, writing, input, .. } = arguments;
    destination::refuse_overwriting(&writing.output, inputs)?;
    let (analyser, mut options) = (arguments.analyser()?, BuildOptions::default());
    options.detail = match arguments.detail {
        Some(DetailName::Documents) => Detail::Documents,
        Some(DetailName::Counts) => Detail::Counts,
        Some(DetailName::Positions) | None => Detail::Positions,
    };
    let report = writing.begin(&mut options)?;
    report.begin("reading", arguments.input_size()?);

    // A lone file may turn out to be CIFF, and a pipe can be opened only once.
    let lone = match &inputs[..] {
        [path] if !input::is_folder(path) => Some(Source::open(path, &report)?),
        _ => None,
    };
    let documents = match lone {
        Some(source) if input.is_ciff(&source) => import(source, arguments, options)?,
        lone => {
            options.analyser = analyser.unwrap_or_default();
            let mut writer = Writer::new(writing.output(), &options)?;
            let mut reader = Reader::new(input, &mut writer, options.analyser, &report);
            match lone {
                Some(source) => reader.read_file(source)?,
                None => reader.read_paths(inputs)?,
            }
            let documents = reader.finish();
            // Ctrl-C also ends the program that feeds a pipe, which looks like the end of the input.
            interrupt::check()?;
            if documents == 0 {
                writing.refuse_emptying()?;
            }
            writer.finish()?;
            documents
        }
    };
    writing.finish(documents, &report);
    Ok(())
}

fn import(source: Source, arguments: &Arguments, mut options: BuildOptions) -> Result<u32> {
    if arguments.detail == Some(DetailName::Positions) {
        return Err(Failure::usage("CIFF holds no positions: leave out --detail positions"));
    }
    arguments.input.refuse_fields(&source.name, "CIFF")?;
    // The terms come from another engine's analyser, and none of ours is sure to give the same.
    options.analyser = arguments.analyser()?.unwrap_or(Analyser::Verbatim);
    // An import replaces its output itself, so it is tried first on the head, which holds all of an empty CIFF file.
    if let Ok(0) = qsi::ciff::import(source.head(), Output::Stream(Box::new(io::sink())), &options) {
        arguments.writing.refuse_emptying()?;
    }
    let name = source.name.clone();
    qsi::ciff::import(source.into_reader(), arguments.writing.output(), &options)
        .map_err(|cause| Failure::in_file(&name, cause))
}
