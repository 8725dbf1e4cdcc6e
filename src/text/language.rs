//! The languages that have a stemmer.

/// A language whose words the `unicode` analyser can reduce to their stems, by its Snowball stemmer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Language {
    Arabic,
    Danish,
    Dutch,
    English,
    Finnish,
    French,
    German,
    Greek,
    Hungarian,
    Italian,
    Norwegian,
    Portuguese,
    Romanian,
    Russian,
    Spanish,
    Swedish,
    Tamil,
    Turkish,
}

impl Language {
    /// Every language. Files and the C ABI number them in this order, so a new one goes last.
    #[rustfmt::skip]
    pub const ALL: &[Self] = {
        use Language::*;
        &[
            Arabic, Danish, Dutch, English, Finnish, French, German, Greek, Hungarian, Italian,
            Norwegian, Portuguese, Romanian, Russian, Spanish, Swedish, Tamil, Turkish,
        ]
    };

    /// Its name in English, in lower case.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// From 1, with 0 for none.
    pub(crate) fn number(language: Option<Self>) -> u8 {
        language.map_or(0, |language| language as u8 + 1)
    }

    /// The reverse: `Some(None)` for 0, and `None` if no language has the number.
    pub(crate) fn numbered(number: u32) -> Option<Option<Self>> {
        number.checked_sub(1).map_or(Some(None), |place| Self::ALL.get(place as usize).copied().map(Some))
    }
}
