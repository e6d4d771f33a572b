//! The order of entries: by key and text at each level, then by page, then by what is
//! done with the page.
//!
//! Symbols come before numbers, and those before words; in German, numbers come last. Of
//! two entries that the sort finds equal, one is dropped. The order is not a total one
//! (`007` equals `7`, and the ends of ranges keep the order of the file while other
//! entries do not), so the result depends on which pairs get compared: see
//! [`super::quicksort`].

use std::cmp::Ordering;

use super::arguments::Options;
use super::entries::{Entry, Group, Word};
use super::quicksort;
use super::report::Report;
use crate::base::alarm::Alarm;
use crate::base::bytes::bytes;
use crate::system::tool::collate;

const COMPARISONS_TO_A_DOT: usize = 1500;

pub fn sort<'a>(
    entries: &'a [Entry],
    options: Options,
    alarm: &Alarm,
    report: &mut Report,
) -> Vec<&'a Entry> {
    report.say(b"Sorting entries...");
    let mut order: Vec<usize> = (0..entries.len()).collect();
    let mut is_repeat = vec![false; entries.len()];
    let mut comparisons = 0;

    quicksort::sort(&mut order, &mut |one, other| {
        report.step(comparisons, COMPARISONS_TO_A_DOT);
        comparisons += 1;

        // That brings the sort to a quick end.
        if alarm.is_raised() {
            return Ordering::Equal;
        }

        compare_entries(&entries[one], &entries[other], options).unwrap_or_else(|| {
            is_repeat[other] |= !is_repeat[one];
            Ordering::Equal
        })
    });

    report.say(&bytes!["done (", comparisons, " comparisons).\n"]);
    order
        .into_iter()
        .filter(|&index| !is_repeat[index])
        .map(|index| &entries[index])
        .collect()
}

/// `None` if one repeats the other.
fn compare_entries(one: &Entry, other: &Entry, options: Options) -> Option<Ordering> {
    let mut by_level = one.levels.iter().zip(&other.levels).map(|(one, other)| {
        compare_words(&one.key, &other.key, options)
            .then_with(|| compare_words(&one.actual, &other.actual, options))
    });
    let order = by_level
        .find(|order| order.is_ne())
        .unwrap_or_else(|| compare_pages(&one.page.parts, &other.page.parts));

    match (one.range_mark, other.range_mark) {
        _ if order.is_ne() => Some(order),
        (None, None) if one.encapsulator == other.encapsulator => None,
        (None, None) => Some(compare_letters(
            &one.encapsulator,
            &other.encapsulator,
            options,
        )),
        _ => Some(one.line.cmp(&other.line)),
    }
}

fn compare_pages(one: &[i32], other: &[i32]) -> Ordering {
    let mut by_part = one
        .iter()
        .zip(other)
        .map(|(one, other)| one.wrapping_sub(*other).cmp(&0));
    by_part
        .find(|order| order.is_ne())
        .unwrap_or(one.len().cmp(&other.len()))
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Empty,
    Symbols,
    /// Such as `2nd`.
    SymbolsWithDigitFirst,
    Number(i32),
    Letters,
    GermanNumber(i32),
}

fn rank(word: &Word, options: Options) -> Rank {
    match (word.text.first(), word.group) {
        (None, _) => Rank::Empty,
        (Some(b'0'..=b'9'), Group::Symbols) => Rank::SymbolsWithDigitFirst,
        (_, Group::Symbols) => Rank::Symbols,
        (_, Group::Number(number @ 0..)) if options.is_german => Rank::GermanNumber(number),
        (_, Group::Number(number @ 0..)) => Rank::Number(number),
        _ => Rank::Letters,
    }
}

fn compare_words(one: &Word, other: &Word, options: Options) -> Ordering {
    let own_rank = rank(one, options);
    own_rank
        .cmp(&rank(other, options))
        .then_with(|| match own_rank {
            Rank::Letters => compare_letters(&one.text, &other.text, options),
            Rank::Symbols | Rank::SymbolsWithDigitFirst if options.uses_locale => {
                collate(&one.text, &other.text)
            }
            Rank::Symbols | Rank::SymbolsWithDigitFirst => one.text.cmp(&other.text),
            Rank::Empty | Rank::Number(_) | Rank::GermanNumber(_) => Ordering::Equal,
        })
}

/// Case only settles a tie: upper case comes first, but in German last.
fn compare_letters(one: &[u8], other: &[u8], options: Options) -> Ordering {
    if options.uses_locale {
        return collate(one, other);
    }
    compare_without_case(one, other, options.ignores_spaces).then_with(|| {
        if !options.is_german || one == other {
            return one.cmp(other);
        }

        let shared = one
            .iter()
            .zip(other)
            .take_while(|(one, other)| one == other)
            .count();
        match one.get(shared) {
            Some(b'A'..=b'Z') => Ordering::Greater,
            _ => Ordering::Less,
        }
    })
}

fn compare_without_case(mut one: &[u8], mut other: &[u8], ignores_spaces: bool) -> Ordering {
    // Of two spaces in a row, the second counts.
    let take_letter = |text: &mut &[u8]| {
        if ignores_spaces && text.starts_with(b" ") {
            text.split_off_first();
        }
        text.split_off_first().map(u8::to_ascii_lowercase)
    };

    while !one.is_empty() && !other.is_empty() {
        let order = take_letter(&mut one).cmp(&take_letter(&mut other));
        if order.is_ne() {
            return order;
        }
    }
    one.len().cmp(&other.len())
}
