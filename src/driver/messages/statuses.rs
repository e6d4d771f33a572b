//! ConTeXt's status lines, such as `references : unknown reference [][plot]`.
//!
//! It reports faults in the same form as its progress, so they are told apart by their words.

use super::engine::Context;
use super::{Message, Voice};
use crate::base::diagnostic::{Diagnostic, Severity};

/// A topic, and the words before and after the name of what is at fault.
const FAULTS: [(&str, &str, &str); 9] = [
    ("references", "unknown reference ", ""),
    ("references", "illegal reference ", ""),
    ("references", "duplicate reference ", " on page"),
    ("publications", "warning: cite argument ", " is unknown"),
    ("figures", "figure ", " can not be found"),
    ("system", "module ", " not found"),
    ("verbatim", "file ", " does not exist"),
    ("color", "", " is not defined"),
    ("language", "language ", " is undefined"),
];

/// Whether the text was a warning.
pub fn explain_warning(diagnostic: &Diagnostic, message: &mut Message, context: &Context) -> bool {
    let Some((topic, text)) = message.text.split_once(": ") else {
        return false;
    };
    let topic = topic.trim_end();
    let Some(name) = name_at_fault(topic, text).map(str::to_owned) else {
        return false;
    };

    message.text = format!("{topic}: {}", text.trim_start_matches("warning: "));
    message.severity = Severity::Warning;
    message.voice = Voice::Transcript;
    message.is_deniable = true;
    context.point_at(&[&name], diagnostic, message);
    true
}

fn name_at_fault<'a>(topic: &str, text: &'a str) -> Option<&'a str> {
    let mut faults = FAULTS.iter().filter(|fault| fault.0 == topic);
    let name = faults.find_map(|(_, before, after)| {
        let rest = text.strip_prefix(before)?;
        Some(&rest[..rest.rfind(after)?])
    })?;

    // A reference is written as `[prefix][name]`.
    name.trim_end_matches(']').rsplit('[').next()
}
