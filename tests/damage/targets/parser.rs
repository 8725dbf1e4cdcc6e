//! Query text, under each analyser and syntax, and with fields.

use std::sync::LazyLock;

use qsi::{Analyser, Combination, ErrorKind, Index, Query, QueryOptions, SearchOptions, Segments, Syntax};

use super::cursors::run_query;
use super::{Target, choices, split_choice, with_choice};
use crate::oracle::corpus::text_index;

pub const TARGET: Target = Target { run, seeds: seeds_with_choices };
pub const THOROUGH: Target = Target { run: |input| (0..WAYS).for_each(|way| read(input, way, true)), seeds };

const SYNTAXES: [Syntax; 3] = [Syntax::Strict, Syntax::Lenient, Syntax::Words];
/// Each syntax, over each of the indices and over the fields.
const WAYS: usize = SYNTAXES.len() * 5;

static INDICES: LazyLock<[Index; 4]> = LazyLock::new(|| {
    let lines = ["a b c a b", "c a a ab", "", "Café running b-c", "b"];
    [Analyser::Verbatim, Analyser::Words, Analyser::Stemmed, Analyser::Unicode]
        .map(|analyser| text_index(&lines, |options| options.analyser = analyser))
});

/// Two segments, of which the second lacks a field.
static FIELDS: LazyLock<Segments> = LazyLock::new(|| {
    let [_, words, stemmed, unicode] = &*INDICES;
    let fields = [("text", words), ("title", unicode), ("body", stemmed)];
    Segments::join(&[&fields[..], &fields[..2]].map(|fields| Segments::new(fields, None).unwrap())).unwrap()
});

fn seeds() -> Vec<Vec<u8>> {
    let texts = [
        "+a b -c",
        "a AND b OR (c && !ab) || a NOT b",
        "\"a b a\"~2^1.5 (*:* -a*)^0",
        "WITHIN/16(a \"b c\" (a OR ab*) ORDERED/3(a b-c))",
        "a?c* *b r?nning~1 ab~ [a TO \"b c\"} {* TO b] text:a WITHIN/3(a? b~1)",
        "\"a b\"*^2 ~1 a ^2~0.5 text : (>=a <b) Peru's l’a a—b -70 a\\b 1.*.2 runni* 학교에",
        "“a b”~1 -„c a“ «a 我们今天去图书馆看书? (5\" a, b! ½*",
        "caf\\u00e9 \\x61 \"Café\\\" running\" run* \\ud83d\\ude00",
        "title:a -body:(b \"c a\"~1)^2 text:[a TO b] title:ca* WITHIN/4(body:a body:b) *:*",
    ];
    texts.map(Vec::from).into()
}

fn seeds_with_choices() -> Vec<Vec<u8>> {
    seeds().iter().flat_map(|text| (0..WAYS).map(move |way| with_choice(text, way))).collect()
}

fn run(input: &[u8]) {
    let (choice, text) = split_choice(input);
    // Running a query takes far longer than reading it. Were that chosen by a byte, the fuzzer would always choose it.
    read(text, choice % WAYS, crc32fast::hash(input).is_multiple_of(16));
}

fn read(input: &[u8], way: usize, runs: bool) {
    let (text, index) = (String::from_utf8_lossy(input), INDICES.get(way / SYNTAXES.len()));
    let (set, mut options) = (index.map_or_else(|| FIELDS.clone(), Segments::from), QueryOptions::default());
    (options.syntax, options.all_words) = (SYNTAXES[way % SYNTAXES.len()], input.len().is_multiple_of(2));
    if index.is_none() && input.len().is_multiple_of(3) {
        (options.fields, options.combination) = (vec![("text".into(), 1.0), ("title".into(), 2.0)], Combination::Bm25f);
    }
    let strict_index = index.filter(|_| options.syntax == Syntax::Strict);
    let query = match strict_index.map_or_else(|| set.parse(&text, &options), |index| Query::parse(index, &text)) {
        Ok(query) => query,
        Err(error) if options.syntax == Syntax::Strict => {
            assert!(matches!(error.kind(), ErrorKind::Syntax | ErrorKind::Limit), "{error}");
            return assert!(error.offset().is_some_and(|offset| text.is_char_boundary(offset)), "{error}");
        }
        Err(error) => return assert!(error.kind() == ErrorKind::Limit && text.len() > 1000, "{error}"),
    };
    if runs {
        run_query(&query, set.documents(), &|| true, &mut choices(input));
    }
    let printed = query.to_string();
    // Without an analyser in between, the printed text is the same query. Escapes may take it past a limit.
    let Some(index) = strict_index.filter(|index| index.analyser() == Analyser::Verbatim) else { return };
    match Query::parse(index, &printed) {
        Ok(again) => {
            let count = |query: &Query| query.count(&SearchOptions::default()).unwrap();
            assert_eq!(again.to_string(), printed);
            assert!(!runs || count(&again) == count(&query), "{printed}");
        }
        Err(error) => assert!(error.kind() == ErrorKind::Limit || error.to_string().contains("exclude"), "{error}"),
    }
}
