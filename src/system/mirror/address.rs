//! Where a mirror is, and the user's remembered choice of one.

use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use etcetera::BaseStrategy;

use crate::system::{disk, replace_file};

/// In place of an address, this chooses the installed tree.
pub const NO_MIRROR: &str = "none";

const CTAN: &str = "https://mirror.ctan.org/systems/texlive/tlnet";
const HISTORIC: &str = "https://ftp.math.utah.edu/pub/tex/historic/systems/texlive";
const FIRST_SIGNED_YEAR: u16 = 2016;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Address {
    /// Without a final slash.
    Web(String),
    /// Absolute.
    Folder(PathBuf),
}

impl Address {
    /// `None` for [`NO_MIRROR`].
    pub fn parse(text: &str) -> Result<Option<Self>, String> {
        let year = text.parse::<u16>().ok().filter(|_| text.len() == 4);
        let address = match (text, year, text.split_once("://")) {
            (NO_MIRROR, ..) => return Ok(None),
            ("", ..) => return Err("the address is empty".to_owned()),
            ("ctan", ..) => Self::Web(CTAN.to_owned()),
            (_, Some(year @ FIRST_SIGNED_YEAR..), _) => {
                Self::Web(format!("{HISTORIC}/{year}/tlnet-final"))
            }
            (_, Some(_), _) => {
                return Err(format!("TeX Live is signed only since {FIRST_SIGNED_YEAR}"));
            }
            (.., Some(("http" | "https", _))) => Self::of_web(text)?,
            (.., Some(("file", path))) => Self::of_folder(path),
            (.., Some((scheme, _))) => {
                return Err(format!(
                    "a mirror is https://, http:// or a folder, not {scheme}://"
                ));
            }
            _ => Self::of_folder(text),
        };
        Ok(Some(address))
    }

    fn of_web(text: &str) -> Result<Self, String> {
        let uri = text.parse::<ureq::http::Uri>().ok();
        match uri.filter(|uri| uri.host().is_some() && uri.query().is_none()) {
            Some(_) => Ok(Self::Web(text.trim_end_matches('/').to_owned())),
            None => Err("that is not the address of a folder on the web".to_owned()),
        }
    }

    fn of_folder(path: impl AsRef<Path>) -> Self {
        Self::Folder(disk::absolute(path).components().collect())
    }

    /// The text that gives this address again, with any password.
    pub fn spelling(&self) -> String {
        match self {
            Self::Web(url) => url.clone(),
            Self::Folder(path) => path.to_string_lossy().into_owned(),
        }
    }

    /// What `--use-mirror` was last given.
    pub fn remembered() -> Option<String> {
        let text = fs::read_to_string(choice_file().ok()?).ok()?;
        Some(text.trim().to_owned())
    }

    /// `None` forgets the choice. Gives the file that keeps it.
    pub fn remember(choice: Option<&Self>) -> io::Result<PathBuf> {
        let file = choice_file()?;
        match choice {
            Some(address) => {
                fs::create_dir_all(file.parent().unwrap_or(&file))?;
                replace_file(&file, format!("{}\n", address.spelling()).as_bytes())?;
            }
            None if disk::exists(&file) => fs::remove_file(&file)?,
            None => {}
        }
        Ok(file)
    }
}

fn choice_file() -> io::Result<PathBuf> {
    let folders = etcetera::choose_base_strategy().map_err(io::Error::other)?;
    Ok(folders.config_dir().join("rtex").join("mirror"))
}

/// Without a user's name and password, since messages end up in public logs.
impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let text = self.spelling();
        let Some((scheme, rest)) = text.split_once("://") else {
            return text.fmt(formatter);
        };

        let authority = rest.split('/').next().unwrap_or(rest);
        let host_start = authority.rfind('@').map_or(0, |at| at + 1);
        write!(formatter, "{scheme}://{}", &rest[host_start..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(text: &str) -> String {
        Address::parse(text).unwrap().unwrap().to_string()
    }

    #[test]
    fn each_kind_of_address_is_understood() {
        assert_eq!(shown("ctan"), CTAN);
        assert!(shown("2023").ends_with("/historic/systems/texlive/2023/tlnet-final"));
        assert_eq!(
            shown("http://me:secret@localhost:8/a@b/"),
            "http://localhost:8/a@b"
        );
        assert!(matches!(
            Address::parse("./2023"),
            Ok(Some(Address::Folder(_)))
        ));
        assert_eq!(Address::parse("none"), Ok(None));

        for wrong in ["", "2009", "ftp://localhost/a", "http://", "http://a b/"] {
            assert!(Address::parse(wrong).is_err(), "{wrong}");
        }
    }
}
