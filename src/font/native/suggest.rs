//! What to tell someone whose font was not found.

use strsim::damerau_levenshtein;

const MAX_SUGGESTIONS: usize = 3;

/// The few of `names` that are most like `wanted`, the best first. Case, spaces and the order of
/// the words do not count.
pub fn nearest<'a>(wanted: &str, names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let wanted_words = sorted_words(wanted);
    let wanted = folded(wanted);
    let mut ranked: Vec<(usize, &str)> = names
        .filter_map(|name| {
            let other = folded(name);
            let distance = damerau_levenshtein(&wanted, &other)
                .min(damerau_levenshtein(&wanted_words, &sorted_words(name)));
            let overlaps = wanted.len().min(other.len()) >= 4
                && (other.contains(&wanted) || wanted.contains(&other));
            (distance <= wanted.chars().count() / 3 || overlaps).then_some((distance, name))
        })
        .collect();

    ranked.sort_unstable();
    ranked.dedup();

    let best = ranked.into_iter().take(MAX_SUGGESTIONS);
    best.map(|(_, name)| name.to_owned()).collect()
}

/// A name as people remember it.
pub fn folded(name: &str) -> String {
    let letters = name.chars().filter(|letter| letter.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

fn sorted_words(name: &str) -> String {
    let mut words: Vec<String> = name.split(' ').map(folded).collect();
    words.sort();
    words.concat()
}

/// A question that offers `names`, if there are any.
pub fn suggestion(names: &[String]) -> Option<String> {
    Some(match names {
        [] => return None,
        [only] => format!("did you mean `{only}`?"),
        [others @ .., last] => format!("did you mean `{}` or `{last}`?", others.join("`, `")),
    })
}

/// The help for a missing font, to which `nearest` are the nearest names.
pub fn advice(nearest: &[String]) -> String {
    const LISTING: &str = "`rtex --fonts` lists the fonts that are installed";

    match suggestion(nearest) {
        Some(question) => format!("{question} {LISTING}"),
        None => LISTING.to_owned(),
    }
}
