//! One JSON object, and the texts under its keys.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use serde_core::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::fields::{TEXT_NAMES, find_usual};
use crate::print::{listed, quoted};

const MAX_KEYS: usize = 1 << 16;
/// The most texts in a record. One may take two bytes there, and far more in memory.
const MAX_VALUES: usize = 1 << 20;
const MAX_DEPTH: u32 = 16;

/// The members of an object, their values unparsed: a tree of them all could take many times the record's memory.
pub struct Object<'a> {
    keys: Vec<Cow<'a, str>>,
    values: Vec<&'a RawValue>,
}

impl<'a> Object<'a> {
    pub fn parse(value: &'a RawValue) -> Result<Self, String> {
        if !value.get().starts_with('{') {
            return Err(format!("{} is no JSON object", quoted(value.get())));
        }
        value.deserialize_map(Members).map_err(|cause| cause.to_string())
    }

    pub fn keys(&self) -> Vec<&str> {
        self.keys.iter().map(|key| &**key).collect()
    }

    /// The string, number or Boolean under a key, if there is exactly one.
    pub fn scalar(&self, key: &str) -> Option<Vec<u8>> {
        let mut texts = Vec::new();
        self.append_texts(key, &mut texts).ok()?;
        texts.pop().filter(|_| texts.is_empty())
    }

    /// Appends the texts under a key, and says whether the key is there. Unless a key has that very name, `meta.body`
    /// is the key `body` of the object under `meta`, or of each object in the array there.
    pub fn append_texts(&self, key: &str, texts: &mut Vec<Vec<u8>>) -> Result<bool, String> {
        self.append(key, 0, texts).map_err(|cause| format!("the key {} {cause}", quoted(key)))
    }

    fn append(&self, path: &str, depth: u32, texts: &mut Vec<Vec<u8>>) -> Result<bool, String> {
        let (wanted, inner) = match path.split_once('.') {
            Some((outer, inner)) if !self.keys.iter().any(|key| key == path) => (outer, Some(inner)),
            _ => (path, None),
        };
        let mut found = self.keys.iter().zip(&self.values).filter(|(key, _)| *key == wanted);
        match (found.next(), found.next()) {
            (None, _) => Ok(false),
            (Some((_, value)), None) => append_value(value, inner, depth, texts),
            _ => Err("occurs twice".to_owned()),
        }
    }
}

/// Appends the texts under `path` in the value, or else the value's own: a number or a Boolean as it is written.
fn append_value(value: &RawValue, path: Option<&str>, depth: u32, texts: &mut Vec<Vec<u8>>) -> Result<bool, String> {
    let invalid = |cause: serde_json::Error| cause.to_string();
    match (value.get().as_bytes(), path) {
        ([b'[' | b'{', ..], _) if depth == MAX_DEPTH => return Err("holds values that are nested too deep".to_owned()),
        ([b'[', ..], _) => {
            let mut found = path.is_none();
            let append = |element| append_value(element, path, depth + 1, texts).map(|has_path| found |= has_path);
            return for_each_element(value, append, invalid).map(|()| found);
        }
        ([b'{', ..], Some(path)) => return Object::parse(value)?.append(path, depth, texts),
        ([b'{', ..], None) => {
            let object = Object::parse(value)?;
            let keys = object.keys();
            let advice =
                || format!("holds an object; add a dot and one of [{}] to it with --text", listed(keys.clone()));
            let usual = find_usual(&keys, &TEXT_NAMES).filter(|_| depth > 0).ok_or_else(advice)?;
            return append_value(object.values[usual], None, depth + 1, texts);
        }
        (_, Some(_)) => return Ok(false),
        (b"null", None) => {}
        _ if texts.len() == MAX_VALUES => return Err(format!("passes the limit of {MAX_VALUES} values")),
        ([b'"', ..], None) => texts.push(value.deserialize_bytes(Bytes).map_err(invalid)?),
        (literal, None) => texts.push(literal.into()),
    }
    Ok(true)
}

/// Calls `each` with the elements of an array as they are parsed.
pub fn for_each_element<'a, D: Deserializer<'a>, T: Deserialize<'a>, E>(
    array: D,
    mut each: impl FnMut(T) -> Result<(), E>,
    invalid: impl FnOnce(D::Error) -> E,
) -> Result<(), E> {
    let mut outcome = Ok(());
    let goes_on = |element| {
        outcome = each(element);
        outcome.is_ok()
    };
    let parsed = array.deserialize_seq(Elements(goes_on, PhantomData));
    outcome.and_then(|()| parsed.map_err(invalid))
}

struct Elements<F, T>(F, PhantomData<T>);

impl<'a, F: FnMut(T) -> bool, T: Deserialize<'a>> Visitor<'a> for Elements<F, T> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an array of records")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut array: A) -> Result<(), A::Error> {
        while array.next_element()?.is_some_and(&mut self.0) {}
        Ok(())
    }
}

struct Members;

impl<'a> Visitor<'a> for Members {
    type Value = Object<'a>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut members: A) -> Result<Self::Value, A::Error> {
        let mut object = Object { keys: Vec::new(), values: Vec::new() };
        while let Some((key, value)) = members.next_entry()? {
            if object.keys.len() == MAX_KEYS {
                return Err(de::Error::custom(format!("more than the limit of {MAX_KEYS} keys")));
            }
            object.keys.push(key);
            object.values.push(value);
        }
        Ok(object)
    }
}

/// A string as bytes, which unlike a `String` may hold half a surrogate pair.
struct Bytes;

impl Visitor<'_> for Bytes {
    type Value = Vec<u8>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a string")
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Vec<u8>, E> {
        Ok(bytes.into())
    }
}
