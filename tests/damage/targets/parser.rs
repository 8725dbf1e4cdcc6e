//! Query text, under each analyser and syntax.

use std::sync::LazyLock;

use qsi::{Analyser, ErrorKind, Index, Query, QueryOptions, SearchOptions, Segments, Syntax};

use super::cursors::run_query;
use super::{Target, choices};
use crate::oracle::corpus::text_index;

pub const TARGET: Target = Target { run, seeds };

static INDICES: LazyLock<[Index; 4]> = LazyLock::new(|| {
    let lines = ["a b c a b", "c a a ab", "", "Café running b-c", "b"];
    [Analyser::Verbatim, Analyser::Words, Analyser::Stemmed, Analyser::Unicode]
        .map(|analyser| text_index(&lines, |options| options.analyser = analyser))
});

fn seeds() -> Vec<Vec<u8>> {
    let texts = [
        "+a b -c",
        "a AND b OR (c && !ab) || a NOT b",
        "\"a b a\"~2^1.5 (*:* -a*)^0",
        "WITHIN/16(a \"b c\" (a OR ab*) ORDERED/3(a b-c))",
        "a?c* *b r?nning~1 ab~ [a TO \"b c\"} {* TO b] text:a WITHIN/3(a? b~1)",
        "“a b”~1 -„c a“ «a 我们今天去图书馆看书? (5\" a, b! ½*",
        "caf\\u00e9 \\x61 \"Café\\\" running\" run* \\ud83d\\ude00",
    ];
    texts.map(Vec::from).into()
}

fn run(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    for index in INDICES.iter() {
        for syntax in [Syntax::Lenient, Syntax::Words] {
            let mut options = QueryOptions::default();
            (options.syntax, options.all_words) = (syntax, input.len().is_multiple_of(2));
            match Segments::from(index).parse(&text, &options) {
                Ok(query) => run_query(&query, index.documents(), true, &mut choices(input)),
                Err(error) => assert!(error.kind() == ErrorKind::Limit && text.len() > 1000, "{error}"),
            }
        }
        let query = match Query::parse(index, &text) {
            Ok(query) => query,
            Err(error) => {
                assert!(matches!(error.kind(), ErrorKind::Syntax | ErrorKind::Limit), "{error}");
                assert!(error.offset().is_some_and(|offset| text.is_char_boundary(offset)), "{error}");
                continue;
            }
        };
        run_query(&query, index.documents(), true, &mut choices(input));
        let printed = query.to_string();
        // Without an analyser in between, the printed text is the same query. Escapes may take it past a limit.
        if index.analyser() == Analyser::Verbatim {
            match Query::parse(index, &printed) {
                Ok(again) => {
                    let count = |query: &Query| query.count(&SearchOptions::default()).unwrap();
                    assert_eq!((again.to_string(), count(&again)), (printed, count(&query)));
                }
                Err(error) => {
                    assert!(error.kind() == ErrorKind::Limit || error.to_string().contains("exclude"), "{error}")
                }
            }
        }
    }
}
