//! The analysers by name, and the settings of `unicode`.

use std::fmt::{self, Display};

use super::Language;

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
    /// [`Unicode`](Self::Unicode) with its settings, as [`unicode`](Self::unicode) makes it.
    #[non_exhaustive]
    UnicodeWith(UnicodeOptions),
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
    /// For text as people write it. It folds case, compatibility forms and accents, ignores invisible characters, and
    /// makes a term of each emoji and of each letter in a script that has no spaces.
    /// [`unicode`](Self::unicode) gives it other settings.
    #[expect(non_upper_case_globals, reason = "it is named and matched like the other analysers")]
    pub const Unicode: Self = Self::UnicodeWith(UnicodeOptions { keep_accents: false, stem: None });

    /// [`Unicode`](Self::Unicode) with these settings.
    pub fn unicode(options: UnicodeOptions) -> Self {
        Self::UnicodeWith(options)
    }

    /// The reverse, or nothing for the other analysers.
    pub fn unicode_options(self) -> Option<UnicodeOptions> {
        match self {
            Self::UnicodeWith(options) => Some(options),
            Self::Verbatim | Self::Words | Self::Stemmed => None,
        }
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
