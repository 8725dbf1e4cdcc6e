//! Builds a small index and runs a phrase query.

use qsi::{BuildOptions, Index, OpenOptions, Query, SearchOptions, Writer};

fn main() -> qsi::Result<()> {
    let texts = ["The quick brown fox", "A brown dog, a quick fox", "Quick brown bread"];

    let mut writer = Writer::new("example.qsi", &BuildOptions::default())?;
    for text in texts {
        writer.add_text(text, None)?;
    }
    writer.finish()?;

    let index = Index::open("example.qsi", &OpenOptions::default())?;
    let query = Query::parse(&index, "\"quick brown\"")?;
    for hit in query.top(10, &SearchOptions::default())? {
        println!("{:.3} {}", hit.score, texts[hit.doc as usize]);
    }
    Ok(())
}
