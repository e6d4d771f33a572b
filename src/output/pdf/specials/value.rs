//! The PDF objects that specials spell out, kept apart so that later specials can add to them.

use std::collections::{BTreeMap, BTreeSet};

use encoding_rs::Encoding;
use serde::{Deserialize, Serialize};

use crate::output::pdf::syntax::{ObjectId, Syntax};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Value {
    Null,
    Boolean(bool),
    Number(f64),
    Name(Vec<u8>),
    String(Vec<u8>),
    Array(Vec<Value>),
    Dictionary(Dictionary),
    Reference(ObjectId),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Dictionary(pub BTreeMap<Vec<u8>, Value>);

impl Value {
    pub fn name(name: &str) -> Self {
        Self::Name(name.into())
    }

    /// To a thousandth of a big point.
    pub fn length(length: f64) -> Self {
        Self::Number((length * 1000.0).round() / 1000.0)
    }

    pub fn put<'a>(&self, out: &'a mut Vec<u8>) -> &'a mut Vec<u8> {
        match self {
            Self::Null => out.put("null"),
            Self::Boolean(value) => out.put(value.to_string()),
            Self::Number(number) => out.float(*number),
            Self::Name(name) => out.name(name),
            Self::String(bytes) => out.string(bytes),
            Self::Array(items) => out.array(items, |out, item| item.put(out)),
            Self::Dictionary(dictionary) => dictionary.put_entries(out.put("<<")).put(">>"),
            Self::Reference(id) => out.reference(*id),
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.put(&mut bytes);
        bytes
    }
}

impl Dictionary {
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.0.get(key.as_bytes())
    }

    pub fn set(&mut self, key: &str, value: Value) {
        self.0.insert(key.into(), value);
    }

    pub fn set_default(&mut self, key: &str, value: Value) {
        self.0.entry(key.into()).or_insert(value);
    }

    pub fn remove(&mut self, key: &str) -> Option<Value> {
        self.0.remove(key.as_bytes())
    }

    /// The entries of `newer` win.
    pub fn merge(&mut self, newer: Self) {
        self.0.extend(newer.0);
    }

    /// The entries that are there already win.
    pub fn fill_in(&mut self, more: Self) {
        for (key, value) in more.0 {
            self.0.entry(key).or_insert(value);
        }
    }

    fn put_entries<'a>(&self, out: &'a mut Vec<u8>) -> &'a mut Vec<u8> {
        for (key, value) in &self.0 {
            value.put(out.name(key).put(" "));
        }
        out
    }

    /// Without the brackets around them.
    pub fn entries(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.put_entries(&mut bytes).put("\n");
        bytes
    }
}

/// The keys whose strings a reader shows as text.
const TEXT_KEYS: [&str; 11] = [
    "Title", "Author", "Subject", "Keywords", "Creator", "Producer", "Contents", "Subj", "TU", "T",
    "TM",
];

/// PDF wants text in UTF-16, and a document writes it in its own encoding.
#[derive(Default, Serialize, Deserialize)]
pub struct TextStrings {
    /// UTF-8 unless `pdf:tounicode` has named another.
    encoding: Option<&'static Encoding>,
    pub more_keys: BTreeSet<Vec<u8>>,
}

impl TextStrings {
    /// Takes the name of one of Adobe's character maps. False if it is not known.
    pub fn choose_encoding(&mut self, character_map: &[u8]) -> bool {
        let known = [
            ("UTF8", encoding_rs::UTF_8),
            ("GB", encoding_rs::GBK),
            ("RKSJ", encoding_rs::SHIFT_JIS),
            ("B5", encoding_rs::BIG5),
            ("KSC", encoding_rs::EUC_KR),
            ("EUC", encoding_rs::EUC_JP),
        ];
        let name = String::from_utf8_lossy(character_map);
        let found = known.iter().find(|(part, _)| name.contains(part));

        self.encoding = found.map(|&(_, encoding)| encoding);
        self.encoding.is_some()
    }

    pub fn convert(&self, dictionary: &mut Dictionary) {
        for (key, value) in &mut dictionary.0 {
            let is_text = TEXT_KEYS.iter().any(|known| known.as_bytes() == key)
                || self.more_keys.contains(key);
            self.convert_value(value, is_text);
        }
    }

    fn convert_value(&self, value: &mut Value, is_text: bool) {
        match value {
            Value::Dictionary(inner) => self.convert(inner),
            Value::Array(items) => items
                .iter_mut()
                .for_each(|item| self.convert_value(item, is_text)),
            Value::String(bytes)
                if is_text && !bytes.is_ascii() && !bytes.starts_with(b"\xFE\xFF") =>
            {
                let encoding = self.encoding.unwrap_or(encoding_rs::UTF_8);
                if let Some(text) =
                    encoding.decode_without_bom_handling_and_without_replacement(bytes)
                {
                    let units = std::iter::once(0xFEFF).chain(text.encode_utf16());
                    *bytes = units.flat_map(u16::to_be_bytes).collect();
                }
            }
            _ => {}
        }
    }
}
