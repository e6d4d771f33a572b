//! Warnings about badly filled boxes. One table can cause dozens, so people are shown the
//! worst and a count.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use super::{Message, between};
use crate::base::arith::Scaled;
use crate::base::diagnostic::{Diagnostic, Topic};

/// So many are shown in full.
const SHOWN: usize = 3;

/// How bad a box is. The worse one compares as greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum BoxFault {
    /// Its spaces are too wide or too narrow, with this badness.
    BadlySpaced(i32),
    /// It sticks out by so much.
    Overfull(Scaled),
}

impl BoxFault {
    pub(super) fn of(diagnostic: &Diagnostic) -> Option<Self> {
        let headline = str::from_utf8(&diagnostic.headline).ok()?;

        match diagnostic.topic {
            Topic::OverfullBox => {
                let points: f64 = between(headline, "(", "pt")?.parse().ok()?;
                Some(Self::Overfull(Scaled::round(points * 65_536.0)))
            }
            Topic::BadBox => {
                let badness = between(headline, "(badness ", ")")?.parse().ok()?;
                Some(Self::BadlySpaced(badness))
            }
            _ => None,
        }
    }

    fn excess(self) -> Option<Scaled> {
        match self {
            Self::Overfull(excess) => Some(excess),
            Self::BadlySpaced(_) => None,
        }
    }
}

/// Takes out all box warnings but the worst, and returns one warning that sums up those
/// taken out.
pub fn keep_worst(messages: &mut Vec<&Message>) -> Option<Message> {
    let mut ranking: Vec<(Reverse<BoxFault>, usize)> = messages
        .iter()
        .enumerate()
        .filter_map(|(index, message)| Some((Reverse(message.box_fault?), index)))
        .collect();
    ranking.sort_unstable();

    let last_shown = *ranking.get(SHOWN - 1)?;
    let lesser: Vec<BoxFault> = ranking[SHOWN..].iter().map(|rank| rank.0.0).collect();

    let mut indices = 0..;
    messages.retain(|message| {
        let rank = message.box_fault.map(Reverse).zip(indices.next());
        rank.is_none_or(|rank| rank <= last_shown)
    });

    (!lesser.is_empty()).then(|| summary(&lesser))
}

fn summary(faults: &[BoxFault]) -> Message {
    let excesses = || faults.iter().filter_map(|fault| fault.excess());
    let overfull = excesses().count();

    let mut kinds = Vec::new();
    if let Some(greatest) = excesses().max() {
        kinds.push(format!("{overfull} overfull by at most {greatest}pt"));
    }
    if overfull < faults.len() {
        kinds.push(format!("{} badly spaced", faults.len() - overfull));
    }

    let noun = if faults.len() == 1 {
        "warning"
    } else {
        "warnings"
    };
    Message::warning(format!(
        "{} more box {noun} ({}); -v shows all",
        faults.len(),
        kinds.join(", ")
    ))
}
