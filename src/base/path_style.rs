//! How each system spells a path.
//!
//! These are rules about bytes alone, so those of Windows are tested everywhere. A run uses
//! only [`PathStyle::NATIVE`], and the compiler drops the rest.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathStyle {
    Unix,
    /// `\` parts folders as `/` does, and a path may start with a drive or a server.
    Windows,
}

/// What `cmd` runs from the working folder by its bare name: the usual `PATHEXT`, and
/// libraries, which a program may load from there.
const PROGRAM_EXTENSIONS: [&str; 12] = [
    "com", "exe", "bat", "cmd", "vbs", "vbe", "js", "jse", "wsf", "wsh", "msc", "dll",
];

impl PathStyle {
    pub const NATIVE: Self = if cfg!(windows) {
        Self::Windows
    } else {
        Self::Unix
    };

    /// What parts the folders of a search path.
    pub const fn list_separator(self) -> &'static str {
        match self {
            Self::Unix => ":",
            Self::Windows => ";",
        }
    }

    #[inline]
    pub fn is_slash(self, byte: u8) -> bool {
        byte == b'/' || self == Self::Windows && byte == b'\\'
    }

    #[inline]
    pub fn last_slash(self, path: &[u8]) -> Option<usize> {
        match self {
            Self::Unix => memchr::memrchr(b'/', path),
            Self::Windows => memchr::memrchr2(b'/', b'\\', path),
        }
    }

    /// As for kpathsea, `\a` and `C:a` count, since neither is below the working folder.
    #[inline]
    pub fn is_absolute(self, path: &[u8]) -> bool {
        match *path {
            [drive, b':', ..] if self == Self::Windows && drive.is_ascii_alphabetic() => true,
            [first, ..] => self.is_slash(first),
            [] => false,
        }
    }

    /// Whether it starts like `//server/share`, so that even a look at it is a connection.
    /// `\??\` leads to servers and devices too.
    #[inline]
    pub fn names_server(self, path: &[u8]) -> bool {
        let [first, second, ..] = *path else {
            return false;
        };
        self == Self::Windows && self.is_slash(first) && (self.is_slash(second) || second == b'?')
    }

    /// Whether writing to a file of this name could make a program, or a hidden stream of
    /// another file.
    pub fn is_dangerous_name(self, name: &[u8]) -> bool {
        if self == Self::Unix {
            return false;
        }

        // Windows drops the dots and spaces at the end of a name.
        let name = String::from_utf8_lossy(name).to_ascii_lowercase();
        let parts = name.trim_end_matches(['.', ' ']).rsplit_once('.');
        name.contains(':') || parts.is_some_and(|(_, end)| PROGRAM_EXTENSIONS.contains(&end))
    }

    /// With `/` for each `\`, which TeX would take for the start of a command, and without
    /// the `\\?\` that a real path gets on Windows.
    pub fn slashed(self, path: &str) -> std::borrow::Cow<'_, str> {
        if self == Self::Unix {
            return path.into();
        }

        let usual = match path.strip_prefix(r"\\?\") {
            Some(rest) if rest.starts_with(r"UNC\") => &rest.replacen("UNC", r"\", 1),
            Some(rest) if rest.get(1..2) == Some(":") => rest,
            _ => path,
        };
        usual.replace('\\', "/").into()
    }
}

#[cfg(test)]
mod tests {
    use super::PathStyle::{Unix, Windows};

    #[test]
    fn drives_and_backslashes_count_on_windows_alone() {
        for path in [r"C:\a", "c:/a", "C:a", r"\a", r"\\server\share"] {
            assert!(Windows.is_absolute(path.as_bytes()), "{path}");
            assert!(!Unix.is_absolute(path.as_bytes()), "{path}");
        }
        assert!(!Windows.is_absolute(br"a\b"));

        assert_eq!(Windows.last_slash(br"a/b\c"), Some(3));
        assert_eq!(Unix.last_slash(br"a/b\c"), Some(1));
    }

    #[test]
    fn a_server_is_seen_in_any_spelling() {
        for path in ["//a/b", r"\\a\b", r"/\a\b", r"\\?\UNC\a", r"\??\UNC\a"] {
            assert!(Windows.names_server(path.as_bytes()), "{path}");
            assert!(!Unix.names_server(path.as_bytes()), "{path}");
        }
        assert!(!Windows.names_server(b"/a//b"));
    }

    #[test]
    fn programs_and_streams_are_dangerous_on_windows() {
        for name in ["a.bat", "a.b.EXE", "a.cmd. .", "a.tex:b"] {
            assert!(Windows.is_dangerous_name(name.as_bytes()), "{name}");
            assert!(!Unix.is_dangerous_name(name.as_bytes()), "{name}");
        }
        assert!(!Windows.is_dangerous_name(b"a.bat.tex"));
        assert!(!Windows.is_dangerous_name(b"exe"));
    }

    #[test]
    fn a_real_path_gets_its_usual_spelling() {
        assert_eq!(Windows.slashed(r"\\?\C:\a\b"), "C:/a/b");
        assert_eq!(Windows.slashed(r"\\?\UNC\server\a"), "//server/a");
        assert_eq!(Windows.slashed(r".\a"), "./a");
        assert_eq!(Unix.slashed(r".\a"), r".\a");
    }
}
