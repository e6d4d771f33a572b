//! Paths as TeX has them: bytes in no known encoding, with `/` between their parts.
//!
//! A path's spelling matters, because TeX prints it: `./a.tex` and `a.tex` are different
//! paths to one file. So [`TexPath`] compares byte for byte, where `std::path::Path`
//! compares part by part. Nothing here looks at the disk.
//!
//! On Windows the bytes are UTF-8. A path from outside gets `/` as it comes in, and a `\`
//! that is left, from a document or from `Path::join`, still parts folders.

use std::borrow::{Borrow, Cow};
use std::fmt;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::path_style::PathStyle;

const STYLE: PathStyle = PathStyle::NATIVE;

/// What parts the folders of a search path.
pub const LIST_SEPARATOR: &str = STYLE.list_separator();

/// The text of a path, with `/` between its parts.
pub fn slashed(path: &str) -> Cow<'_, str> {
    STYLE.slashed(path)
}

/// The same path, with `/` between its parts.
#[inline]
pub fn with_slashes(path: PathBuf) -> PathBuf {
    match STYLE {
        PathStyle::Unix => path,
        PathStyle::Windows => path
            .to_str()
            .map(|text| slashed(text).as_ref().into())
            .unwrap_or(path),
    }
}

/// A borrowed path. It derefs to its bytes.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct TexPath([u8]);

/// An owned [`TexPath`]. It is stored as its bytes are.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct TexPathBuf(#[serde(with = "super::bulk")] Vec<u8>);

impl TexPath {
    #[inline]
    pub fn new(bytes: &(impl AsRef<[u8]> + ?Sized)) -> &Self {
        // SAFETY: `TexPath` is a transparent wrapper around `[u8]`.
        unsafe { &*(std::ptr::from_ref(bytes.as_ref()) as *const Self) }
    }

    /// The same path, from the standard library's type.
    #[inline]
    pub fn of(path: &(impl AsRef<Path> + ?Sized)) -> &Self {
        Self::new(path.as_ref().as_os_str().as_encoded_bytes())
    }

    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    #[cfg(unix)]
    #[inline]
    pub fn as_path(&self) -> &Path {
        use std::os::unix::ffi::OsStrExt;
        Path::new(std::ffi::OsStr::from_bytes(&self.0))
    }

    /// Bytes that are not UTF-8 name no file, and neither does anything with a `<`.
    #[cfg(windows)]
    pub fn as_path(&self) -> &Path {
        Path::new(str::from_utf8(&self.0).unwrap_or("<a name that is not UTF-8>"))
    }

    #[inline]
    pub fn is_absolute(&self) -> bool {
        STYLE.is_absolute(&self.0)
    }

    /// Whether it says where the file is, so that no search path applies.
    pub fn is_explicit(&self) -> bool {
        let starts_with_dots = match self.0 {
            [b'.', b'.', next, ..] | [b'.', next, ..] => STYLE.is_slash(next),
            _ => false,
        };
        starts_with_dots || self.is_absolute()
    }

    /// Whether it starts like `//server/share`, on a system where that is a connection.
    #[inline]
    pub fn names_server(&self) -> bool {
        STYLE.names_server(&self.0)
    }

    /// Whether the system might run a file of this name, for its name alone.
    pub fn has_dangerous_name(&self) -> bool {
        STYLE.is_dangerous_name(self.file_name())
    }

    /// What lies between the slashes.
    pub fn parts(&self) -> impl Iterator<Item = &[u8]> {
        self.0.split(|&byte| STYLE.is_slash(byte))
    }

    pub fn without_dot_slash(&self) -> &Self {
        let mut path = &self.0;
        while let [b'.', slash, rest @ ..] = path
            && STYLE.is_slash(*slash)
        {
            path = rest;
        }
        Self::new(path)
    }

    /// Whether the two differ only by `./` and repeated slashes.
    pub fn is_same_path(&self, other: &Self) -> bool {
        // Comparing by components is slow, and the last letters mostly settle it.
        if let (Some(one), Some(another)) = (self.last(), other.last())
            && one != another
            && one.is_ascii_alphanumeric()
            && another.is_ascii_alphanumeric()
        {
            return false;
        }
        self.without_dot_slash().as_path() == other.without_dot_slash().as_path()
    }

    /// All up to the last slash, and that slash. Empty for a bare name.
    pub fn folder(&self) -> &Self {
        let end = STYLE.last_slash(&self.0).map_or(0, |slash| slash + 1);
        Self::new(&self.0[..end])
    }

    /// All after the last slash.
    pub fn file_name(&self) -> &[u8] {
        &self.0[self.folder().len()..]
    }

    /// What follows the last dot of the file's name. Empty if there is no dot.
    pub fn extension(&self) -> &[u8] {
        self.last_dot().map_or(&[], |dot| &self.0[dot + 1..])
    }

    pub fn without_extension(&self) -> &Self {
        self.last_dot()
            .map_or(self, |dot| Self::new(&self.0[..dot]))
    }

    fn last_dot(&self) -> Option<usize> {
        let at = self
            .0
            .iter()
            .rposition(|&byte| byte == b'.' || STYLE.is_slash(byte))?;
        (self.0[at] == b'.').then_some(at)
    }

    /// With `/` between all its parts.
    pub fn with_slashes(&self) -> TexPathBuf {
        let slash = |&byte: &u8| if STYLE.is_slash(byte) { b'/' } else { byte };
        TexPathBuf(self.0.iter().map(slash).collect())
    }

    /// This path with `end` written straight after it.
    pub fn followed_by(&self, end: impl AsRef<[u8]>) -> TexPathBuf {
        TexPathBuf([&self.0, end.as_ref()].concat())
    }

    /// As text for people, without its `./`.
    pub fn shown(&self) -> String {
        self.without_dot_slash().to_string()
    }
}

impl Default for &TexPath {
    fn default() -> Self {
        TexPath::new("")
    }
}

impl TexPathBuf {
    pub fn into_bytes(self) -> Vec<u8> {
        self.0
    }
}

impl Deref for TexPath {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl Deref for TexPathBuf {
    type Target = TexPath;

    #[inline]
    fn deref(&self) -> &TexPath {
        TexPath::new(&self.0)
    }
}

impl Borrow<TexPath> for TexPathBuf {
    fn borrow(&self) -> &TexPath {
        self
    }
}

impl ToOwned for TexPath {
    type Owned = TexPathBuf;

    fn to_owned(&self) -> TexPathBuf {
        TexPathBuf(self.0.to_vec())
    }
}

impl AsRef<[u8]> for TexPath {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl AsRef<[u8]> for TexPathBuf {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl AsRef<Path> for TexPath {
    fn as_ref(&self) -> &Path {
        self.as_path()
    }
}

impl AsRef<Path> for TexPathBuf {
    fn as_ref(&self) -> &Path {
        self.as_path()
    }
}

impl From<Vec<u8>> for TexPathBuf {
    fn from(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }
}

impl From<PathBuf> for TexPathBuf {
    fn from(path: PathBuf) -> Self {
        Self(with_slashes(path).into_os_string().into_encoded_bytes())
    }
}

/// Bytes that are not UTF-8 show as the replacement character.
impl fmt::Display for TexPath {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        String::from_utf8_lossy(&self.0).fmt(formatter)
    }
}

impl fmt::Display for TexPathBuf {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(&**self, formatter)
    }
}

impl fmt::Debug for TexPath {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "\"{}\"", self.0.escape_ascii())
    }
}

impl fmt::Debug for TexPathBuf {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(&**self, formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_comes_apart() {
        let path = TexPath::new("./a.d/b.tar.gz");
        assert_eq!(path.folder(), TexPath::new("./a.d/"));
        assert_eq!(path.file_name(), b"b.tar.gz");
        assert_eq!(path.extension(), b"gz");
        assert_eq!(path.without_extension().shown(), "a.d/b.tar");
        assert_eq!(TexPath::new("a.d/b").extension(), b"");
    }

    #[test]
    fn only_the_spelling_of_the_same_path_may_differ() {
        let is_same = |other| TexPath::new("./a/b.c").is_same_path(TexPath::new(other));
        assert!(
            ["a/b.c", "a//b.c", "a/b.c/", "a/./b.c/."]
                .into_iter()
                .all(is_same)
        );
        assert!(!["a/b.d", "b/b.c", "/a/b.c", ""].into_iter().any(is_same));
    }

    #[test]
    fn it_is_stored_as_its_bytes_are() {
        let bytes = b"caf\xe9/a.tex".to_vec();
        let stored = postcard::to_stdvec(&bytes).unwrap();
        let path: TexPathBuf = postcard::from_bytes(&stored).unwrap();
        assert_eq!(path.as_bytes(), bytes);
        assert_eq!(postcard::to_stdvec(&path).unwrap(), stored);
    }
}
