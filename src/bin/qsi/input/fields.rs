//! The names under which collections usually keep their ids and texts, the likeliest first.

pub const ID_NAMES: [&str; 7] = ["id", "_id", "docid", "doc_id", "docno", "pid", "document_id"];
pub const TEXT_NAMES: [&str; 6] = ["contents", "text", "content", "body", "passage", "document"];
pub const TITLE: &str = "title";

/// The place of `wanted` among `names`, ignoring case unless that tells two names apart.
pub fn find(names: &[&str], wanted: &str) -> Option<usize> {
    let exact = names.iter().position(|name| *name == wanted);
    exact.or_else(|| names.iter().position(|name| name.trim().eq_ignore_ascii_case(wanted.trim())))
}

pub fn find_usual(names: &[&str], usual: &[&str]) -> Option<usize> {
    usual.iter().find_map(|wanted| find(names, wanted))
}

/// A passage goes by its own id, `pid`, rather than by that of the document that it is from, such as `docid`.
pub fn find_id(names: &[&str]) -> Option<usize> {
    let id = find_usual(names, &ID_NAMES)?;
    let is_own = find_usual(&[names[id]], &["id", "_id"]).is_some();
    match find(names, "pid") {
        Some(pid) if !is_own && find(names, "passage").is_some() => Some(pid),
        _ => Some(id),
    }
}

/// Whether the cells name both an id and a text, as surely only a header does.
pub fn has_usual_names<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let is_among = |cell: &str, names: &[&str]| names.iter().any(|name| cell.eq_ignore_ascii_case(name));
    let note = |(id, text), cell| (id || is_among(cell, &ID_NAMES), text || is_among(cell, &TEXT_NAMES));
    cells.fold((false, false), note) == (true, true)
}
