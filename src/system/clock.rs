//! The time as a job sees it.
//!
//! It is read once, at the start. `SOURCE_DATE_EPOCH` can stand in for it, and how far
//! depends on the program's name.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use serde::{Deserialize, Serialize};

use super::Environment;
use super::platform::user::utc_offset;

/// The default is the start of 1970, in UTC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Clock {
    /// For `\year` to `\time` and the log's first line.
    pub(crate) document: Moment,
    /// For `\pdfcreationdate` and the dates in a PDF file.
    pub(crate) creation: Moment,
    /// Dates of files are given in UTC.
    pub(crate) forced: bool,
    /// The first value of `\pdfrandomseed`.
    pub random_seed: i32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Moment {
    /// Since 1970, in UTC.
    pub seconds: i64,
    /// In seconds east of Greenwich.
    pub utc_offset: i32,
}

#[derive(Debug, thiserror::Error)]
#[error("SOURCE_DATE_EPOCH must be a number of seconds since 1970, not `{0}`")]
pub struct BadEpoch(String);

impl Moment {
    fn local(seconds: i64) -> Self {
        Self {
            seconds,
            utc_offset: utc_offset(seconds),
        }
    }

    fn utc(seconds: i64) -> Self {
        Self {
            seconds,
            utc_offset: 0,
        }
    }

    fn civil(self) -> DateTime {
        let offset = Offset::from_seconds(self.utc_offset).unwrap_or(Offset::UTC);
        offset.to_datetime(Timestamp::from_second(self.seconds).unwrap_or_default())
    }

    fn pdf_date(self) -> String {
        let minutes = self.utc_offset / 60;
        let zone = match minutes {
            0 => "Z".to_owned(),
            _ => format!(
                "{}{:02}'{:02}'",
                if minutes < 0 { '-' } else { '+' },
                minutes.abs() / 60,
                minutes.abs() % 60
            ),
        };
        format!("D:{}{zone}", self.civil().strftime("%Y%m%d%H%M%S"))
    }
}

impl Clock {
    /// The real time, as Knuth's `tex` takes it whatever the environment says.
    pub fn now() -> Self {
        let now = Timestamp::now();
        let moment = Moment::local(now.as_second());
        let random_seed = now.subsec_microsecond() * 1000 + (now.as_second() % 1_000_000) as i32;
        Self {
            document: moment,
            creation: moment,
            forced: false,
            random_seed,
        }
    }

    /// pdfTeX takes PDF dates from `SOURCE_DATE_EPOCH`, and the document's date only with
    /// `FORCE_SOURCE_DATE=1`.
    pub fn of_pdftex(environment: &Environment) -> Result<Self, BadEpoch> {
        let mut clock = Self::now();
        if let Some(epoch) = epoch(environment)? {
            clock.creation = epoch;
            if environment.get("FORCE_SOURCE_DATE") == Some("1") {
                clock.document = epoch;
                clock.forced = true;
            }
        }
        Ok(clock)
    }

    /// Under the name `rtex`, `SOURCE_DATE_EPOCH` alone fixes everything.
    pub fn reproducible(environment: &Environment) -> Result<Self, BadEpoch> {
        Ok(epoch(environment)?.map_or_else(Self::now, |epoch| Self {
            document: epoch,
            creation: epoch,
            forced: true,
            random_seed: (epoch.seconds % 1_000_000_000) as i32,
        }))
    }

    /// The same moment in a zone such as `Europe/Rome`. A fixed date stays in UTC.
    pub fn in_zone(mut self, zone: &str) -> Self {
        if !self.forced
            && let Ok(zone) = jiff::tz::TimeZone::get(zone)
            && let Ok(now) = Timestamp::from_second(self.document.seconds)
        {
            self.document.utc_offset = zone.to_offset(now).seconds();
            self.creation = self.document;
        }
        self
    }

    /// What `\year`, `\month`, `\day` and `\time` start as.
    pub fn date(&self) -> DateTime {
        self.document.civil()
    }

    /// `\time`: minutes since midnight.
    pub fn minutes(&self) -> i32 {
        i32::from(self.date().hour()) * 60 + i32::from(self.date().minute())
    }

    /// `\pdfcreationdate`, such as `D:20231114221320Z`.
    pub fn creation_date(&self) -> String {
        self.creation.pdf_date()
    }

    /// `\pdffilemoddate` for a file that `Files::modified` dates at `seconds`.
    pub fn file_date(&self, seconds: i64) -> String {
        if self.forced {
            Moment::utc(seconds)
        } else {
            Moment::local(seconds)
        }
        .pdf_date()
    }
}

fn epoch(environment: &Environment) -> Result<Option<Moment>, BadEpoch> {
    let Some(text) = environment.get("SOURCE_DATE_EPOCH") else {
        return Ok(None);
    };

    let seconds = text
        .parse()
        .ok()
        .filter(|&seconds| seconds >= 0 && Timestamp::from_second(seconds).is_ok());
    seconds
        .map(|seconds| Some(Moment::utc(seconds)))
        .ok_or_else(|| BadEpoch(text.to_owned()))
}
