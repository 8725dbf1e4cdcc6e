//! The analysers by name, and the settings of `unicode`.

use std::fmt::{self, Display};

use super::Language;

/// The settings of `unicode` are variants, not fields, so that `analyser as u8` compiles.
macro_rules! analysers {
    ($([$plain:ident, $with_accents:ident],)*) => {
        /// How text becomes terms. An index records its analyser, and the query parser applies it to the query's words.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Analyser {
            /// For the host's own tokens: text is split at white space and not changed.
            Verbatim,
            /// Runs of Unicode letters and digits with their combining marks, lower-cased and in normalisation form C.
            #[default]
            Words,
            /// [`Words`](Self::Words), each reduced to its English stem by the Porter2 algorithm.
            Stemmed,
            /// For text as people write it. It folds case, compatibility forms and accents, ignores invisible
            /// characters, and makes a term of each emoji and of each letter in a script that has no spaces.
            /// [`unicode`](Self::unicode) gives it other settings.
            Unicode,
            #[doc(hidden)]
            UnicodeWithAccents,
            $(#[doc(hidden)] $plain, #[doc(hidden)] $with_accents,)*
        }

        /// By the number of the language, then by whether accents are kept.
        const UNICODE: &[[Analyser; 2]] =
            &[[Analyser::Unicode, Analyser::UnicodeWithAccents], $([Analyser::$plain, Analyser::$with_accents],)*];
    };
}

analysers! {
    [Arabic, ArabicWithAccents],
    [Danish, DanishWithAccents],
    [Dutch, DutchWithAccents],
    [English, EnglishWithAccents],
    [Finnish, FinnishWithAccents],
    [French, FrenchWithAccents],
    [German, GermanWithAccents],
    [Greek, GreekWithAccents],
    [Hungarian, HungarianWithAccents],
    [Italian, ItalianWithAccents],
    [Norwegian, NorwegianWithAccents],
    [Portuguese, PortugueseWithAccents],
    [Romanian, RomanianWithAccents],
    [Russian, RussianWithAccents],
    [Spanish, SpanishWithAccents],
    [Swedish, SwedishWithAccents],
    [Tamil, TamilWithAccents],
    [Turkish, TurkishWithAccents],
}

/// The settings of [`Analyser::Unicode`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct UnicodeOptions {
    /// Whether `café` and `cafe` stay different. By default, Latin and Greek letters lose their accents.
    pub keep_accents: bool,
    /// The language by which words are stemmed, after they are folded. By default, they are not.
    pub stem: Option<Language>,
}

impl Analyser {
    /// [`Unicode`](Self::Unicode) with these settings.
    pub fn unicode(options: UnicodeOptions) -> Self {
        UNICODE[usize::from(Language::number(options.stem))][usize::from(options.keep_accents)]
    }

    /// The reverse, or nothing for the other analysers.
    pub fn unicode_options(self) -> Option<UnicodeOptions> {
        // From `Unicode` on, the variants are declared in the order of the table `UNICODE`.
        let settings = (self as u32).checked_sub(Self::Unicode as u32)?;
        Some(UnicodeOptions { keep_accents: settings % 2 == 1, stem: Language::numbered(settings / 2)? })
    }
}

/// Writes its name and settings, as in `unicode (keeping accents, stemmed as french)`.
impl Display for Analyser {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(UnicodeOptions { keep_accents, stem }) = self.unicode_options() else {
            return out.write_str(&format!("{self:?}").to_lowercase());
        };
        match (keep_accents, stem.map(Language::name)) {
            (false, None) => write!(out, "unicode"),
            (true, None) => write!(out, "unicode (keeping accents)"),
            (false, Some(language)) => write!(out, "unicode (stemmed as {language})"),
            (true, Some(language)) => write!(out, "unicode (keeping accents, stemmed as {language})"),
        }
    }
}
