//! Writes the sorted entries: groups with their headings, items, and lists of pages.
//!
//! An item's pages are gathered into *runs*. A run grows while pages follow each other
//! and have the same command, or while a range is open, and is written when the next page
//! does not fit it.

use super::Fatal;
use super::arguments::Options;
use super::entries::{Entry, Group, RangeMark};
use super::report::Report;
use super::style::{LEVELS, Style};
use crate::base::bytes::bytes;
use crate::base::diagnostic::Severity;

const ENTRIES_TO_A_DOT: usize = 1000;
const MAX_SIZE: usize = 1 << 30;

struct Run<'a> {
    first: &'a Entry,
    last: &'a Entry,
    /// It grew inside a range, and so is written as one even if it has only two pages.
    is_explicit: bool,
}

impl<'a> Run<'a> {
    fn of(entry: &'a Entry) -> Self {
        Self {
            first: entry,
            last: entry,
            is_explicit: false,
        }
    }
}

struct Writer<'a> {
    style: &'a Style,
    options: Options,
    name: &'a [u8],
    report: &'a mut Report,
    warnings: usize,

    index: Vec<u8>,
    /// Where in `index` the text starts that counts towards `line_max`, and what counts
    /// on top of it.
    line_start: usize,
    indent: usize,
    /// The line ends in the first `counted` bytes of `index`.
    lines: usize,
    counted: usize,

    previous: &'a Entry,
    /// Of the item that was written last. As in TeX Live, its second entry puts it below
    /// all levels, so that `item_01` and `item_12` only follow an item with one entry.
    level: usize,
    run: Run<'a>,
    /// The entry that opened a range which is not closed yet.
    open_range: Option<&'a Entry>,
}

pub fn write(
    entries: &[&Entry],
    style: &Style,
    options: Options,
    start_page: Option<&[u8]>,
    name: &[u8],
    report: &mut Report,
) -> Result<Vec<u8>, Fatal> {
    let Some(&first) = entries.first() else {
        return Ok(Vec::new());
    };
    report.say(&bytes!["Generating output file ", name, "..."]);
    let mut writer = Writer {
        style,
        options,
        name,
        report,
        warnings: 0,
        index: style.preamble.clone(),
        line_start: 0,
        indent: 0,
        lines: 0,
        counted: 0,
        previous: first,
        level: 0,
        run: Run::of(first),
        open_range: None,
    };
    if let Some(page) = start_page {
        writer.put(&[&style.setpage_prefix, page, &style.setpage_suffix]);
    }

    for (number, &entry) in entries.iter().enumerate() {
        if number == 0 {
            writer.heading(entry, entry.levels[0].key.text[0]);
            writer.item(entry, 0, b"");
        } else {
            writer.add(entry);
        }
        writer.follow_range(entry);
        writer.previous = entry;

        writer.report.step(number, ENTRIES_TO_A_DOT);
        if writer.index.len() > MAX_SIZE {
            return Err(bytes!["The index would be larger than 1 GiB"]);
        }
    }
    // In TeX Live, a range that is still open here decides the form of the last run.
    writer.previous = writer.open_range.unwrap_or(writer.previous);
    writer.end_item();
    writer.put(&[&style.delim_t, &style.postamble]);

    let lines = writer.count_lines();
    let noun = if writer.warnings == 1 {
        "warning"
    } else {
        "warnings"
    };
    writer
        .report
        .done(lines, "lines written", writer.warnings, noun);
    Ok(writer.index)
}

impl<'a> Writer<'a> {
    fn put(&mut self, pieces: &[&[u8]]) {
        for piece in pieces {
            self.index.extend_from_slice(piece);
        }
    }

    fn count_lines(&mut self) -> usize {
        self.lines += memchr::memchr_iter(b'\n', &self.index[self.counted..]).count();
        self.counted = self.index.len();
        self.lines
    }

    fn warn(&mut self, entry: &Entry, message: &[u8]) {
        let input = bytes!["input = ", entry.file.shown, ", line = ", entry.line];
        let output = bytes!["output = ", self.name, ", line = ", self.count_lines() + 1];
        let heading = bytes!["## Warning (", input, "; ", output, ")"];
        self.report.complain(
            Severity::Warning,
            &heading,
            message,
            entry.file.position(entry.line),
        );
        self.warnings += 1;
    }

    fn add(&mut self, entry: &'a Entry) {
        let Some(level) =
            (0..LEVELS).find(|&level| entry.levels[level] != self.previous.levels[level])
        else {
            let opens_twice =
                self.open_range.is_some() && entry.range_mark == Some(RangeMark::Open);
            self.level = LEVELS;
            if !opens_twice {
                self.add_page(entry);
            }
            return;
        };

        let style = self.style;
        self.end_item();
        if self.starts_group(entry) {
            self.put(&[&style.delim_t, &style.group_skip]);
            self.heading(entry, self.initial(entry));
            self.item(entry, level, b"");
        } else {
            self.item(entry, level, &style.delim_t);
        }
    }

    /// The letter that an entry is listed under. In Thai (TIS-620), some vowels are
    /// written before it.
    fn initial(&self, entry: &Entry) -> u8 {
        let key = &entry.levels[0].key.text;
        match key[0] {
            0xE0..=0xE4 if self.options.is_thai => key.get(1).copied().unwrap_or_default(),
            first if self.options.is_thai => first,
            first => first.to_ascii_lowercase(),
        }
    }

    fn starts_group(&self, entry: &Entry) -> bool {
        match (self.previous.levels[0].key.group, entry.levels[0].key.group) {
            (_, Group::Letters) => self.initial(entry) != self.initial(self.previous),
            (Group::Symbols, Group::Number(_)) => true,
            (Group::Letters, _) => self.options.is_german,
            _ => false,
        }
    }

    fn heading(&mut self, entry: &Entry, initial: u8) {
        let style = self.style;
        let title: &[u8] = match (entry.levels[0].key.group, style.headings_flag) {
            (_, 0) => return,
            (Group::Symbols, 1..) => &style.symhead_positive,
            (Group::Symbols, _) => &style.symhead_negative,
            (Group::Number(_), 1..) => &style.numhead_positive,
            (Group::Number(_), _) => &style.numhead_negative,
            (Group::Letters, 1..) => &[initial.to_ascii_uppercase()],
            (Group::Letters, _) => &[initial.to_ascii_lowercase()],
        };
        self.put(&[&style.heading_prefix, title, &style.heading_suffix]);
    }

    /// Writes the entry's levels from `level` down. The `terminator` of the last item
    /// counts towards this one's line.
    fn item(&mut self, entry: &'a Entry, level: usize, terminator: &[u8]) {
        let style = self.style;
        let openers = if level > self.level {
            &style.first_item
        } else {
            &style.item
        };
        self.line_start = self.index.len();
        self.put(&[terminator, &openers[level], entry.levels[level].shown()]);
        self.level = level;

        for deeper in (level + 1..LEVELS).take_while(|&deeper| !entry.levels[deeper].key.is_empty())
        {
            self.line_start = self.index.len();
            self.put(&[
                &style.first_item_of_bare[deeper],
                entry.levels[deeper].shown(),
            ]);
            self.level = deeper;
        }
        self.put(&[&style.delim[self.level]]);
        self.indent = 0;
        self.run = Run::of(entry);
    }

    fn end_item(&mut self) {
        if let Some(opener) = self.open_range.take() {
            self.warn(
                opener,
                &bytes![
                    "Unmatched range opening operator ",
                    self.style.syntax.range_open
                ],
            );
        }
        self.write_run(b"");
    }

    fn add_page(&mut self, entry: &'a Entry) {
        let style = self.style;
        let is_in_range = self.open_range.is_some();
        let distance = self.run.last.page.distance_to(&entry.page);
        let is_same_numeral = self.previous.page.numeral == entry.page.numeral;
        let is_same_command = entry.command() == self.run.first.command();
        let fits = match distance {
            None => false,
            Some(_) if is_in_range => true,
            Some(0) => is_same_command,
            Some(1) => is_same_command && !self.options.has_only_explicit_ranges,
            Some(_) => false,
        };

        if fits && is_same_numeral {
            self.run.last = entry;
            self.run.is_explicit |= is_in_range;
            if self.stands_out_of_range(entry) {
                self.write_pages(&entry.page.text, entry.command(), &style.delim_n);
            }
            return;
        }

        self.write_run(&style.delim_n);
        self.run = Run::of(entry);
        let warning = match (distance, is_same_numeral) {
            (Some(0), true) => {
                "Conflicting entries: multiple encaps for the same page under same key"
            }
            _ if !is_in_range => return,
            (_, false) => "Illegal range formation: starting & ending pages are of different types",
            (_, true) => "Illegal range formation: starting & ending pages cross chap/sec breaks",
        };
        self.warn(entry, warning.as_bytes());
    }

    /// Whether the entry has a command of its own, which its run does not have.
    fn has_own_command(&self, entry: &Entry) -> bool {
        !entry.command().is_empty() && entry.command() != self.run.first.command()
    }

    fn stands_out_of_range(&self, entry: &Entry) -> bool {
        self.open_range.is_some() && entry.range_mark.is_none() && self.has_own_command(entry)
    }

    fn follow_range(&mut self, entry: &'a Entry) {
        let syntax = &self.style.syntax;
        let warning = match (entry.range_mark, self.open_range) {
            (Some(RangeMark::Open), None) => return self.open_range = Some(entry),
            (Some(RangeMark::Open), Some(_)) => {
                bytes!["Extra range opening operator ", syntax.range_open]
            }
            (Some(RangeMark::Close), None) => {
                bytes!["Unmatched range closing operator ", syntax.range_close]
            }
            (Some(RangeMark::Close), Some(_)) => {
                self.open_range = None;
                if !self.has_own_command(entry) {
                    return;
                }
                bytes![
                    "Range closing operator has an inconsistent encapsulator ",
                    entry.command()
                ]
            }
            (None, _) if self.stands_out_of_range(entry) => {
                bytes![
                    "Inconsistent page encapsulator ",
                    entry.command(),
                    " within range"
                ]
            }
            (None, _) => return,
        };
        self.warn(entry, &warning);
    }

    fn write_run(&mut self, delimiter: &[u8]) {
        let style = self.style;
        let first = &self.run.first.page;
        let last = &self.run.last.page;
        // Two pages are a range only if there is a suffix for that.
        let least_distance = if style.suffix_2p.is_empty() { 2 } else { 1 };
        let is_range =
            self.run.is_explicit || first.distance_to(&self.previous.page) >= Some(least_distance);

        let pages = match first.distance_to(last) {
            Some(0) => first.text.clone(),
            _ if !is_range => bytes![first.text, style.delim_n, last.text],
            Some(1) if !style.suffix_2p.is_empty() => bytes![first.text, style.suffix_2p],
            Some(2) if !style.suffix_3p.is_empty() => bytes![first.text, style.suffix_3p],
            Some(2..) if !style.suffix_mp.is_empty() => bytes![first.text, style.suffix_mp],
            _ => bytes![first.text, style.delim_r, last.text],
        };
        self.write_pages(&pages, self.run.first.command(), delimiter);
    }

    /// Starts a new line first if they would not fit.
    fn write_pages(&mut self, pages: &[u8], command: &[u8], delimiter: &[u8]) {
        let style = self.style;
        let pieces: &[&[u8]] = match command {
            [] => &[pages],
            _ => &[
                &style.encap_prefix,
                command,
                &style.encap_infix,
                pages,
                &style.encap_suffix,
            ],
        };

        let length: usize = pieces.iter().map(|piece| piece.len()).sum();
        if self.index.len() - self.line_start + self.indent + length > style.line_max {
            self.index.push(b'\n');
            self.line_start = self.index.len();
            self.indent = style.indent_length;
            self.put(&[&style.indent_space]);
        }
        self.put(pieces);
        self.put(&[delimiter]);
    }
}
