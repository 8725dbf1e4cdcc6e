//! The field's data sets as they come, and the analyser that they are read with.

use crate::support::{Folder, assert_builds, gzip, library_index};

fn titled() -> Vec<u8> {
    library_index(&[("d1", "Maria Stone;Peter Brook"), ("d2", "red fox")])
}

#[test]
fn arrays_fields_and_titles_are_values_of_their_own() {
    for (name, text, options) in [
        ("a.jsonl", r#"{"id":"d1","text":["Maria Stone","Peter Brook"]}|{"id":"d2","text":"red fox"}"#, ""),
        (
            "a.jsonl",
            r#"{"_id":"d1","text":"Peter Brook","title":"Maria Stone"}|{"_id":"d2","title":"","text":"red fox"}"#,
            "",
        ),
        ("a.jsonl", r#"{"id":"d1","b":"Peter Brook","a":"Maria Stone"}|{"id":"d2","a":"red fox"}"#, "--text a,b"),
        ("a.tsv", "id\ttext\ttitle|d1\tPeter Brook\tMaria Stone|d2\tred fox\t", ""),
        ("a.csv", "d1,Peter Brook,Maria Stone|d2,,red fox", "--text 3,2"),
    ] {
        assert_builds(&titled(), name, text.replace('|', "\n"), options);
    }
    let folder = Folder::with_index("a.jsonl", r#"{"id":"d1","text":["Maria Stone","Peter Brook"]}"#, "");
    for spanning in ["\"stone peter\"", "\"stone peter\"~500", "WITHIN/4000000000(maria brook)"] {
        assert_eq!(folder.matches(spanning, ""), "", "{spanning}");
    }
    assert_eq!(folder.matches("+stone +WITHIN/500(peter brook)", ""), "d1");
}

const TREC: &str = "\
<DOC>
<DOCNO> d1 </DOCNO>
<DOCHDR>
http://a.test/ 200
</DOCHDR>
<HEADLINE>Maria <B>Stone</B></HEADLINE>
<TEXT TYPE=\"a\"><!-- not > this -->
<P>P&#101;ter &amp; <script>nor = this < that</script>Brook
</TEXT>
</DOC>

<doc><docno>d2</docno><text>red&hyph;fox</text></doc>
";

#[test]
fn trec_documents_are_read_without_their_tags() {
    let in_xml = format!("<?xml version=\"1.0\"?>\n<all>\n{TREC}</all>\n");
    for (name, text) in
        [("a.trec", TREC), ("la010189", TREC), ("a.txt", &TREC.replace('\n', "\r\n")), ("a.xml", &in_xml)]
    {
        assert_builds(&titled(), name, text, "");
    }
    assert_builds(&library_index(&[("d1", "peter brook"), ("d2", "red fox")]), "a.gz", gzip(TREC), "--text TEXT");
    let folder = Folder::new();
    folder.write("disk/one/la1.gz", gzip(TREC));
    folder.run("build disk -o i.qsi").notes(&["TREC", "la1.gz"]);
    assert!(folder.read("i.qsi") == titled());

    for (text, options, words) in [
        (TREC.replace("</DOC>", ""), "", &["line 1:", "</DOC>"][..]),
        (TREC.replace("</doc>", ""), "", &["line 12", "</DOC>"]),
        (TREC.replace("<docno>d2</docno>", ""), "", &["line 12", "no id", "--no-id"]),
        (format!("{TREC}\nstray words"), "", &["line 14", "\"stray words\""]),
        (TREC.to_owned(), "--text body", &["\"body\""]),
    ] {
        folder.build("a.trec", text, options).fails(words);
    }
}

#[test]
fn raw_html_in_trec_keeps_its_words_and_loses_its_code() {
    for html in [
        "<html><head><script src=\"x.js\"/></head><body><p>some old wine</p></body></html>",
        "<html><script>if (a<b) say('<p>no</p>')</script><STYLE media=all>p{color:red}</STYLE>\
         <body>some <b>old</b> wine",
        "<script>some <a href=x>old</a> wine",
    ] {
        let text = format!("<DOC><DOCNO>d</DOCNO>{html}</DOC>");
        assert_builds(&library_index(&[("d", "some old wine")]), "a.trec", text, "");
    }
}

#[test]
fn trec_text_that_only_looks_like_markup_keeps_its_words() {
    for (text, words) in [
        ("<![CDATA[the harbour]]>", "the harbour"),
        ("the har<![CDATA[bour <b> &amp; ]]]><![cdata[]> x]]>", "the harbour b amp x"),
        ("<![CDATA[never > closed", "cdata never closed"),
        ("for i<n sort each bucket until i>n", "for i n sort each bucket until i n"),
        ("if a<b and c>d, <b>stop</b>", "if a b and c d stop"),
        ("for (i=0; i<n; i++) x=y>z", "for i 0 i n i x y z"),
        ("<ann@example.org> <http://example.org/a> <stdio.h>", "ann example org http example org a stdio h"),
        ("<!DOCTYPE html><![if x]><F P=100>a<td nowrap>b<br />c<o:p>d<font\nface = Times Roman>e", "a b c d e"),
    ] {
        let document = format!("<DOC><DOCNO><![CDATA[d]]></DOCNO><TEXT>{text}</TEXT></DOC>");
        assert_builds(&library_index(&[("d", words)]), "a.trec", document, "");
    }
}

#[test]
fn each_object_in_an_array_is_a_value() {
    let records = r#"{"id":"d1","contents":[{"content":"Maria Stone","n":1},{"content":"Peter Brook"}]}
        {"id":"d2","contents":[{"content":null},{"content":"red fox"}]}"#;
    assert_builds(&titled(), "a.jsonl", records, "");
    let unusual = records.replace("\"content\"", "\"line\"");
    Folder::new().build("a.jsonl", &unusual, "").fails(&["line 1", "\"line\"", "--text"]);
    assert_builds(&titled(), "a.jsonl", &unusual, "--text contents.line");
    Folder::new().build("a.jsonl", &unusual, "--text contents.lien").fails(&["\"contents.lien\""]);
}

#[test]
fn a_record_has_a_limit_on_its_values() {
    let record = format!(r#"{{"id":1,"text":[{}1]}}"#, "1,".repeat(1 << 20));
    Folder::new().build("a.jsonl", record, "").fails(&["line 1", "\"text\"", "1048576 values"]);
}

#[test]
fn a_json_array_is_streamed_and_its_faults_are_placed() {
    let record = format!(r#"{{"id":1,"text":"a{}"}}"#, " ".repeat(1 << 20));
    let folder = Folder::new();
    folder.run_on_stdin("build - -o i.qsi", format!("[{}]", vec![record; 70].join(","))).notes(&["70 documents"]);
    let good = r#"{"id":1,"text":"a"}"#;
    for (text, words) in [
        (format!("[\n{good},\n\n{{\"text\":\"b\"}}]"), &["line 4", "record 2", "no id"][..]),
        (format!("[{good},\n7]"), &["line 2", "record 2", "no JSON object"]),
        (format!("[{good},]"), &["line 1", "trailing comma"]),
        (format!("[{good},\n{good}"), &["line 2", "ends inside"]),
        (format!("[{good}]\n{good}"), &["line 2", "expected an array"]),
    ] {
        folder.build("a.json", text, "").fails(words);
    }
}

#[test]
fn a_table_without_a_text_column_says_so() {
    let folder = Folder::new();
    folder.build("a.csv", "id,year\nd1,1999\nd2,2004\n", "").fails(&["no text column", "\"year\"", "--text"]);
    assert_eq!(folder.names(), ["a.csv"]);
    folder.build("a.csv", "id,name\nd1,1984\nd2,Emma\n", "").notes(&["no text column", "\"name\""]);
    folder.build("a.csv", "id,year\nd1,1999\n", "--text year").succeeds();
    assert_eq!(folder.matches("1999", ""), "d1");
}

#[test]
fn the_options_choose_the_analyser_and_the_index_keeps_it() {
    let folder = Folder::new();
    for (options, analyser, ids) in [
        ("", "unicode", "0"),
        ("--stem", "unicode (stemmed as english)", "0"),
        ("--analyser words", "words", ""),
        ("--analyser unicode-1 --stem", "unicode-1 (stemmed as english)", "0"),
        ("--keep-accents", "unicode (keeping accents)", ""),
        ("--analyser unicode --stem", "unicode (stemmed as english)", "0"),
        ("--analyser unicode --stem --language German", "unicode (stemmed as german)", "0 1"),
        ("--language german --keep-accents", "unicode (keeping accents, stemmed as german)", "0 1"),
    ] {
        folder.build("a.txt", "Häuser\nHaus\n", options).succeeds();
        assert_eq!(folder.run("stats i.qsi --json").json()["analyser"], analyser);
        assert_eq!(folder.matches("hauser", ""), ids, "{options}");
    }
    folder.run("build a.txt -o other.qsi").succeeds();
    folder.run("merge i.qsi other.qsi -o merged.qsi").fails(&["stemmed as german"]);
    folder.run("build a.txt -o i.qsi --analyser words --keep-accents").rejects_usage(&["unicode"]);
    folder.run("build a.txt -o i.qsi --language klingon").rejects_usage(&["turkish"]);
}

#[test]
fn a_refusal_says_how_to_build_what_matches_an_index_of_an_earlier_release() {
    for sample in ["words", "stemmed", "unicode", "french"] {
        let folder = Folder::with_index("a.txt", "new\n", "");
        folder.write(
            "old.qsi",
            std::fs::read(format!("{}/tests/format/v1/{sample}.qsi", env!("CARGO_MANIFEST_DIR"))).unwrap(),
        );
        for command in ["merge old.qsi i.qsi -o merged.qsi", "search old.qsi --segment i.qsi new"] {
            folder.build("a.txt", "new\n", "").succeeds();
            let message = folder.run(command).stderr;
            folder.build("a.txt", "new\n", message.split('`').nth(1).expect(&message)).succeeds();
            folder.run(command).succeeds();
        }
    }
}

#[test]
fn a_number_survives_a_comma_that_is_not_quoted() {
    let folder = Folder::with_index("a.csv", "id,text\na,pay 1,000 now\nb,\"pay 1,000\"\nc,pay 1, 000\n", "");
    assert_eq!(folder.matches("1,000", ""), "a b");
}

#[test]
fn a_merge_can_replace_documents_by_their_ids() {
    let folder = Folder::with_index("old.tsv", "a\told\nb\tfirst\nb\tsecond\nc\told\n", "");
    folder.run_on_stdin("build - --format tsv -o new.qsi", "a\tnew\nd\tnew\n").succeeds();
    folder.write("ids", "a\n");
    folder.run("merge i.qsi new.qsi -o m.qsi --delete ids").notes(&["\"a\"", "--replace"]);
    folder.write("ids", "c\n");
    let stderr = folder.run("merge i.qsi new.qsi -o m.qsi --delete ids --replace --map map").succeeds().stderr;
    assert!(stderr.contains("2 documents replaced") && !stderr.contains("--replace"), "{stderr}");
    assert!(folder.read("m.qsi") == library_index(&[("b", "second"), ("a", "new"), ("d", "new")]));
    assert_eq!(folder.read("map"), b"0\t0\t-\n0\t1\t-\n0\t2\t0\n0\t3\t-\n1\t0\t1\n1\t1\t2\n");
}
