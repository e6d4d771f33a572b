//! How much memory the process has and may have. The two figures are found without
//! allocating, so a signal's handler may ask.

pub use super::platform::process::{memory_left as left, resident_memory as resident};

/// Reads sizes such as `512M`, `2GB` and `1.5GiB`, all in powers of 1024.
pub fn parse_size(text: &str) -> Result<u64, String> {
    const UNITS: [&str; 5] = ["", "K", "M", "G", "T"];

    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let unit = unit.trim_end_matches(['B', 'I']);
    let power = UNITS.iter().position(|&name| name == unit);

    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * 1024_f64.powi(power as i32)) as u64)
        }
        _ => Err("expected a size such as 512M or 2G".to_owned()),
    }
}
