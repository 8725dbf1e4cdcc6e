//! libqsi's encoding beside other codes of the same lists. Prints tab-separated rows (see ../../README.md).

mod bits;
mod codecs;
#[allow(unsafe_code)]
mod ffi;
mod speed;

use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match &arguments[..] {
        [verb, index, compact] if verb == "bits" => bits::report(index, compact),
        [verb, index, queries] if verb == "speed" => speed::report(index, queries),
        _ => Err("usage: codec-bench bits INDEX COMPACT_INDEX | speed INDEX QUERIES".into()),
    };
    outcome.map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
