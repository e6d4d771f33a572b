//! Perl's values, with one more for what only running Perl could tell.

/// A few lines that each double a value must not fill the memory.
const MAX_SIZE: usize = 1 << 16;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum PerlValue {
    #[default]
    Undefined,
    /// Numbers too.
    Text(String),
    /// None of its items is a list.
    List(Vec<PerlValue>),
    Unknown,
}

impl PerlValue {
    pub fn of(text: impl Into<String>) -> Self {
        let text = text.into();
        if text.len() > MAX_SIZE {
            Self::Unknown
        } else {
            Self::Text(text)
        }
    }

    pub fn of_truth(truth: bool) -> Self {
        Self::of(if truth { "1" } else { "" })
    }

    pub fn list_of(values: impl IntoIterator<Item = Self>) -> Self {
        let items: Vec<_> = values.into_iter().flat_map(Self::into_items).collect();
        let sizes = items.iter().map(|item| 1 + item.text().map_or(0, str::len));

        if sizes.sum::<usize>() > MAX_SIZE {
            Self::Unknown
        } else {
            Self::List(items)
        }
    }

    pub fn into_items(self) -> Vec<Self> {
        match self {
            Self::List(items) => items,
            one => vec![one],
        }
    }

    /// As one value: of a list, the last.
    pub fn scalar(&self) -> &Self {
        match self {
            Self::List(items) => items.last().unwrap_or(&Self::Undefined),
            one => one,
        }
    }

    pub fn text(&self) -> Option<&str> {
        match self.scalar() {
            Self::Undefined => Some(""),
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn texts(self) -> Option<Vec<String>> {
        let items = self.into_items().into_iter();
        items.map(|item| item.text().map(str::to_owned)).collect()
    }

    pub fn number(&self) -> Option<f64> {
        Some(self.text()?.trim().parse().unwrap_or(0.0))
    }

    pub fn truth(&self) -> Option<bool> {
        self.text().map(|text| !matches!(text, "" | "0"))
    }

    pub fn definedness(&self) -> Option<bool> {
        self.text().map(|_| *self.scalar() != Self::Undefined)
    }

    pub fn is_known(&self) -> bool {
        match self {
            Self::List(items) => !items.contains(&Self::Unknown),
            one => *one != Self::Unknown,
        }
    }
}

impl From<Option<PerlValue>> for PerlValue {
    fn from(known: Option<PerlValue>) -> Self {
        known.unwrap_or(Self::Unknown)
    }
}
