//! A flag or a deadline ends a search, or the making of a query, wherever its time goes.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use qsi::{Cancel, END, ErrorKind, Pattern, Query, QueryOptions, Result, SearchOptions, Segments, Token, Tokeniser};

use crate::options::every_kind;
use crate::oracle::corpus::text_index;

fn until(deadline: Instant) -> SearchOptions {
    let mut options = SearchOptions::default();
    options.deadline = Some(deadline);
    options
}

#[test]
fn a_cancelled_search_says_so() {
    for query in every_kind() {
        let (cancel, mut options) = (Cancel::new(), SearchOptions::default());
        options.cancel = Some(cancel.clone());
        let count = query.count(&options).unwrap();
        let mut matches = query.matches(&options).unwrap();
        assert_ne!(matches.next_doc(), END);

        std::thread::spawn(move || cancel.cancel()).join().unwrap();
        let delivered = std::iter::repeat_with(|| matches.next_doc()).take_while(|&doc| doc != END).count();
        assert!(delivered as u64 + 1 < count, "{query} ran to its end");
        assert_eq!(matches.status().unwrap_err().kind(), ErrorKind::Cancelled, "{query}");
        assert_eq!(query.count(&options).unwrap_err().kind(), ErrorKind::Cancelled, "{query}");
        assert_eq!(query.top(10, &options).unwrap_err().kind(), ErrorKind::Cancelled, "{query}");
    }
}

#[test]
fn a_polled_flag_is_asked_again_inside_a_document() {
    let query = Query::parse(&text_index(&[&"a ".repeat(300_000)], |_| {}), &format!("\"{}\"", "a ".repeat(3000)));
    let (polls, mut options) = (AtomicUsize::new(0), SearchOptions::default());
    options.cancel = Some(Cancel::polled(move || polls.fetch_add(1, Ordering::Relaxed) == 100));
    assert_eq!(query.unwrap().top(1, &options).unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(options.cancel.unwrap().is_cancelled());
}

#[test]
fn only_a_deadline_that_has_passed_ends_a_search() {
    let (past, future) = (until(Instant::now()), until(Instant::now() + Duration::from_secs(3600)));
    for query in every_kind() {
        assert_eq!(query.count(&future).unwrap(), query.count(&SearchOptions::default()).unwrap(), "{query}");
        for error in [query.count(&past).err(), query.top(10, &past).err(), query.matches(&past).err()] {
            let error = error.unwrap_or_else(|| panic!("{query} ran past its deadline"));
            assert!(error.kind() == ErrorKind::Cancelled && error.to_string().contains("deadline"), "{error}");
        }
    }
}

/// Each of these takes seconds in its one document. A cursor that looked only between documents would return it.
#[test]
fn a_search_stops_inside_a_document() {
    let overlapping = (format!("WITHIN/40({})", "a a* ".repeat(16)), "a ab ".repeat(5000));
    let long_phrase = (format!("\"{}\"", "a ".repeat(3000)), "a ".repeat(300_000));
    let sloppy_phrase = (format!("\"{}\"~5", "a b ".repeat(1500)), "a b ".repeat(150_000));
    for (text, document) in [overlapping, long_phrase, sloppy_phrase] {
        let query = Query::parse(&text_index(&[&document], |_| {}), &text).unwrap();
        let first_score = query.matches(&until(Instant::now() + Duration::from_millis(30))).and_then(|mut matches| {
            let found = matches.read(&mut [0], Some(&mut [0.0]));
            assert_eq!(found, 0, "{:.20} ran to the end of the document", text);
            matches.status()
        });
        assert_eq!(first_score.unwrap_err().kind(), ErrorKind::Cancelled);
    }
}

/// Sets the flag at its tenth word.
struct Impatient(Cancel, AtomicUsize);

impl Tokeniser for Impatient {
    fn tokens(&self, _: &str, text: &str, _: bool, emit: &mut dyn FnMut(Token) -> Result<()>) -> Result<()> {
        text.split(' ').zip(0..).try_for_each(|(word, position)| {
            if self.1.fetch_add(1, Ordering::Relaxed) == 9 {
                self.0.cancel();
            }
            emit(Token { term: word.as_bytes(), position })
        })
    }
}

#[test]
fn parsing_stops_soon_after_the_flag_is_set() {
    let (set, words) = (Segments::from(&text_index(&["a"], |_| {})), "a ".repeat(10_000));
    for text in [words.clone(), format!("\"{words}\""), "a? ".repeat(10_000)] {
        let (tokeniser, mut options) = (Arc::new(Impatient(Cancel::new(), 0.into())), QueryOptions::default());
        (options.cancel, options.tokeniser) = (Some(tokeniser.0.clone()), Some(tokeniser.clone() as _));
        assert_eq!(set.parse(&text, &options).unwrap_err().kind(), ErrorKind::Cancelled);
        assert!(tokeniser.1.load(Ordering::Relaxed) < 500, "{text:.9} was read on");
    }
}

/// The wildcard takes many seconds over these terms.
#[test]
fn a_pattern_stops_inside_the_dictionary() {
    let terms: Vec<_> = (0..200).map(|number| format!("{}{number}", "a".repeat(30_000))).collect();
    let (set, mut options) = (Segments::from(&text_index(&[&terms.join(" ")], |_| {})), QueryOptions::default());
    options.deadline = Some(Instant::now() + Duration::from_millis(30));
    let slow = Pattern::Wildcard(format!("*{}b*", "?".repeat(10_000)).into());
    for pattern in [slow, Pattern::Fuzzy("a".into(), 2), Pattern::Set(vec!["a".into()]), Pattern::Term("a".into())] {
        assert_eq!(set.select("", pattern, &options).unwrap_err().kind(), ErrorKind::Cancelled);
    }
}
