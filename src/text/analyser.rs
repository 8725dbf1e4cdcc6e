//! The analysers by name, and the settings of `unicode`.

use std::fmt::{self, Display};

use super::Language;

/// How text becomes terms. An index records its analyser, and the query parser applies it to the query's words.
///
/// The default is [`Unicode`](Self::Unicode).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Analyser {
    /// For the host's own tokens: text is split at white space and not changed.
    Verbatim,
    /// Runs of Unicode letters and digits with their combining marks, lower-cased and in normalisation form C.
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
    /// Whether `café` and `cafe` stay different. By default, letters lose the marks that people often leave out.
    pub keep_accents: bool,
    /// The language by which words are stemmed, after they are folded. By default, they are not.
    pub stem: Option<Language>,
    /// By default, the latest.
    pub edition: Edition,
}

/// The rules of the `unicode` analyser. The terms of an edition never change, because indices depend on them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Edition {
    /// That of release 1.1, named `unicode-1`. Choose it to build an index that merges with one of that release.
    First,
    /// It also folds Cyrillic, Arabic, Hebrew and digits, keeps numbers whole, and cuts Korean into syllables.
    #[default]
    Second,
}

impl Default for Analyser {
    fn default() -> Self {
        Self::Unicode
    }
}

impl Analyser {
    /// For text as people write it. It folds case, compatibility forms and accents, ignores invisible characters, and
    /// makes a term of each emoji and of each letter in a script that has no spaces.
    /// [`unicode`](Self::unicode) gives it other settings.
    #[expect(non_upper_case_globals, reason = "it is named and matched like the other analysers")]
    pub const Unicode: Self =
        Self::UnicodeWith(UnicodeOptions { keep_accents: false, stem: None, edition: Edition::Second });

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

    /// The language by which it stems words.
    pub(crate) fn language(self) -> Option<Language> {
        if self == Self::Stemmed { Some(Language::English) } else { self.unicode_options()?.stem }
    }

    /// Whether a point or a comma may be part of a number.
    pub(crate) fn keeps_numbers_whole(self) -> bool {
        self.unicode_options().is_some_and(|options| options.edition != Edition::First)
    }

    /// Advice for a message that refuses an index for having another analyser than this.
    pub(crate) fn how_to_match(self) -> String {
        let UnicodeOptions { keep_accents, stem, .. } = self.unicode_options().unwrap_or_default();
        let language = stem.map_or(String::new(), |language| format!(" --language {}", language.name()));
        let accents = if keep_accents { " --keep-accents" } else { "" };
        format!(
            "to build an index that matches, give the writer the analyser that the other index reports, or pass \
             `--analyser {}{language}{accents}` to `qsi build`",
            self.name()
        )
    }

    fn name(self) -> &'static str {
        match self {
            Self::Verbatim => "verbatim",
            Self::Words => "words",
            Self::Stemmed => "stemmed",
            Self::UnicodeWith(UnicodeOptions { edition: Edition::First, .. }) => "unicode-1",
            Self::UnicodeWith(UnicodeOptions { edition: Edition::Second, .. }) => "unicode",
        }
    }
}

/// Writes its name and settings, as in `unicode (keeping accents, stemmed as french)`.
impl Display for Analyser {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, UnicodeOptions { keep_accents, stem, .. }) =
            (self.name(), self.unicode_options().unwrap_or_default());
        match (keep_accents, stem.map(Language::name)) {
            (false, None) => write!(out, "{name}"),
            (true, None) => write!(out, "{name} (keeping accents)"),
            (false, Some(language)) => write!(out, "{name} (stemmed as {language})"),
            (true, Some(language)) => write!(out, "{name} (keeping accents, stemmed as {language})"),
        }
    }
}
