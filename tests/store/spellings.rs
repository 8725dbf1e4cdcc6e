//! With the default analyser, each spelling finds the others.

use qsi::{Analyser, BuildOptions, Language, MAX_TERM_LENGTH, Query, SearchOptions};

use crate::analyser::{terms, text_index};
use crate::unicode::unicode;

fn finds(analyser: Analyser, text: &str, query: &str) -> bool {
    Query::parse(&text_index(analyser, &[text]), query).unwrap().count(&SearchOptions::default()).unwrap() == 1
}

#[test]
fn each_spelling_finds_the_others() {
    let alike: [&[&str]; 37] = [
        &["Hauptstraße", "HAUPTSTRASSE", "HAUPTSTRAẞE"],
        &["İzmir", "izmir", "IZMIR", "ızmır"],
        &["ΟΔΟΣ", "οδός"],
        &["eﬃcient", "efficient"],
        &["ＵＳＢ３", "usb3", "𝐔𝐒𝐁𝟑"],
        &["ｶﾒﾗ", "カメラ"],
        &["ｶﾞｽ", "ガス", "カ\u{3099}ス"],
        &["CO₂", "co2"],
        &["\u{b5}m", "\u{3bc}m", "㎛"],
        &["Bundes\u{ad}verwaltung", "bundesverwaltung", "Bundes\u{2060}ver\u{200d}wal\u{200e}tung"],
        &["كتـــاب", "كتاب"],
        &["می\u{200c}خواهم", "میخواهم"],
        &["葛\u{e0100}城", "葛城"],
        &["don't", "don’t", "donʼt", "don´t"],
        &["café", "cafe", "CAFE\u{301}"],
        &["Łódź", "lodz"],
        &["Tiếng", "tieng"],
        &["cœur", "coeur"],
        &["❤\u{fe0f}", "❤"],
        &["👍🏽", "👍"],
        &["Widget™", "Widget®", "widget"],
        &["한국어", "\u{1112}\u{1161}\u{11ab}국어"],
        &["зелёный", "зеленый", "ЗЕЛЕ\u{308}НЫЙ"],
        &["за\u{301}мок", "замок"],
        &["الوَلَدُ", "الولد", "ٱلولد"],
        &["أحمد", "احمد"],
        &["إسلام", "اسلام"],
        &["القرآن", "القران"],
        &["مدرسة", "مدرسه"],
        &["סֵפֶר", "ספר"],
        &["שָׁלוֹם", "שלום", "\u{fb2a}לום"],
        &["کتاب", "كتاب"],
        &["علی", "علي", "على"],
        &["خانۀ", "خانه"],
        &["۱۴۰۲", "1402", "١٤٠٢", "१४०२", "๑๔๐๒", "𝟏𝟒𝟎𝟐"],
        &["2.5", "٢٫٥", "２．５"],
        &["0.5", ".5"],
    ];
    for (spellings, analyser) in alike
        .iter()
        .flat_map(|all| [(all, BuildOptions::default().analyser), (all, unicode(false, Some(Language::English)))])
    {
        for (text, query) in spellings.iter().flat_map(|text| spellings.iter().map(move |query| (text, query))) {
            assert!(finds(analyser, &format!("x {text}."), query), "{query} does not find {text}");
        }
    }
}

#[test]
fn a_word_is_found_inside_its_text_and_nothing_else_is() {
    for (text, found, not_found) in [
        ("İzmir", "iz*", "zmir"),
        ("Bundes\u{ad}verwaltung", "bundes*", "verwaltung"),
        ("two\u{200b}words", "words", "twowords"),
        ("我们今天去图书馆看书", "图书馆", "书图馆"),
        ("東京でiPhoneを買いました", "iphone", "京東"),
        ("コーヒーショップ", "コーヒー", "ヒーコー"),
        ("ฉันชอบกินข้าวผัด", "ข้าวผัด", "ผัดข้าว"),
        ("ฉันชอบกินข้าวผัด", "ข้าว", "ขาว"),
        ("ຂ້ອຍມັກກິນເຂົ້າ", "ກິນ", "ນກິ"),
        ("good pizza🍕🍺", "🍕", "🍔"),
        ("🇩🇪🇸🇪", "🇸🇪", "🇪🇸"),
        ("Acme® Widget™ Pro", "\"acme widget pro\"", "widgettm"),
        ("мой", "МОЙ", "мои"),
        ("がき", "がき", "かき"),
        ("किताब", "किताब", "कताब"),
        ("зелёный чай", "зелё*", "чаи"),
        ("ѓон її", "ѓон", "гон"),
        ("ذَهَبَ الوَلَدُ", "الولد", "الود"),
        ("도서관에서 책을", "도서관", "도서과"),
        ("도서관에서 책을", "책", "채"),
        ("take 0.5 mg", "\"0.5 mg\"", "\"5 mg\""),
        ("take 2,5 mg", "\"2,5 mg\"", "\"5 mg\""),
        ("take (.5 mg)", "\"0.5 mg\"", "\"5 mg\""),
        ("Dose 2. 5 mg.", "\"5 mg\"", "2.5"),
        ("Python3.11.2", "python3.11.2", "11"),
    ] {
        assert!(finds(Analyser::default(), text, found), "{found} does not find {text}");
        assert!(!finds(Analyser::default(), text, not_found), "{not_found} finds {text}");
    }
}

#[test]
fn a_number_is_one_term_and_a_list_of_them_is_several() {
    for (text, expected) in [
        ("2.5 V1.2.3. 10.0.0.1 0,5 1,000,000.25 1234,56 p<.05", "2.5 v1.2.3 10.0.0.1 0,5 1,000,000.25 1234,56 p 0.05"),
        ("1,2,3 0.1,0.2 2019,2020 1..5 etc...5 fig.5 5.a 1, 2", "1 2 3 0.1 0.2 2019 2020 1 5 etc 5 fig 5 5 a 1 2"),
    ] {
        assert_eq!(terms(Analyser::default(), text).join(" "), expected);
    }
    for list in ["100,", "1."].map(|number| number.repeat(MAX_TERM_LENGTH)) {
        assert!(terms(Analyser::default(), &list).iter().all(|term| term.len() < 100));
    }
}

/// A digit's value is taken from its row in the tables, so each row must start at zero and have all ten.
#[test]
fn the_digits_of_every_script_are_read_as_numbers() {
    let ascii = |digit: char| terms(Analyser::default(), &digit.to_string()).concat();
    let zeros = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50, 0x1040, 0x17e0, 0x1a80, 0x1a90, 0x116d0, 0x116da, 0x1e950];
    for zero in zeros {
        assert_eq!((zero..zero + 10).filter_map(char::from_u32).map(ascii).collect::<String>(), "0123456789");
    }
}

#[test]
fn accents_can_be_kept_and_words_stemmed() {
    assert_eq!(
        terms(unicode(true, None), "CAFE\u{301} cafe Ølß İzmir Οδός"),
        ["café", "cafe", "ølss", "izmir", "οδόσ"]
    );
    for (language, one, other) in [
        (Language::English, "Running", "runs"),
        (Language::German, "Häuser", "HAUS"),
        (Language::Spanish, "canción", "canciones"),
        (Language::French, "universités", "universite"),
        (Language::Spanish, "informacion", "informaciones"),
        (Language::Spanish, "organización", "organizaciones"),
        (Language::Portuguese, "informação", "informacoes"),
        (Language::French, "aimé", "aimées"),
        (Language::French, "premier", "première"),
        (Language::Hungarian, "ház", "házból"),
        (Language::Romanian, "informație", "informațiilor"),
        (Language::Greek, "άνθρωπος", "ΑΝΘΡΩΠΩΝ"),
        (Language::Turkish, "kitapları", "kitap"),
        (Language::Turkish, "gözler", "göz"),
        (Language::Russian, "книгами", "Книга"),
        (Language::Turkish, "KİTAPLAR", "kitap"),
        (Language::Russian, "зелёного", "зеленый"),
        (Language::Arabic, "المَدرَسة", "مدرسه"),
    ] {
        assert!(finds(unicode(false, Some(language)), one, other), "{other} does not find {one}");
        assert!(!finds(Analyser::Unicode, one, other));
    }
}
