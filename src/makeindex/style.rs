//! A style file (`.ist` or `.mst`): pairs of a name and a `"string"`, a `'c'`haracter or
//! a number.

use super::page::PageOrder;
use super::report::Report;
use super::source::{Source, is_blank, up_to_zero};
use crate::base::bytes::{bytes, leading_integer};
use crate::base::diagnostic::Severity;

/// Items, subitems and subsubitems.
pub const LEVELS: usize = 3;

/// How entries are written.
pub struct Syntax {
    pub keyword: Vec<u8>,
    pub arg_open: u8,
    pub arg_close: u8,
    pub range_open: u8,
    pub range_close: u8,
    pub level: u8,
    pub actual: u8,
    pub encap: u8,
    pub quote: u8,
    pub escape: u8,
}

impl Default for Syntax {
    fn default() -> Self {
        Self {
            keyword: "\\indexentry".into(),
            arg_open: b'{',
            arg_close: b'}',
            range_open: b'(',
            range_close: b')',
            level: b'!',
            actual: b'@',
            encap: b'|',
            quote: b'"',
            escape: b'\\',
        }
    }
}

/// The fields have the names that style files give them.
pub struct Style {
    pub syntax: Syntax,
    pub pages: PageOrder,

    pub preamble: Vec<u8>,
    pub postamble: Vec<u8>,
    pub setpage_prefix: Vec<u8>,
    pub setpage_suffix: Vec<u8>,

    pub group_skip: Vec<u8>,
    /// No headings if 0. Otherwise its sign picks their case.
    pub headings_flag: i32,
    pub heading_prefix: Vec<u8>,
    pub heading_suffix: Vec<u8>,
    pub symhead_positive: Vec<u8>,
    pub symhead_negative: Vec<u8>,
    pub numhead_positive: Vec<u8>,
    pub numhead_negative: Vec<u8>,

    /// `item_0`, `item_1`, `item_2`
    pub item: [Vec<u8>; LEVELS],
    /// `item_01`, `item_12`: the first item below one that has pages.
    pub first_item: [Vec<u8>; LEVELS],
    /// `item_x1`, `item_x2`: the first item below one that has none.
    pub first_item_of_bare: [Vec<u8>; LEVELS],

    /// `delim_0`, `delim_1`, `delim_2`: between an item and its pages.
    pub delim: [Vec<u8>; LEVELS],
    /// Between two pages.
    pub delim_n: Vec<u8>,
    /// Inside a range.
    pub delim_r: Vec<u8>,
    /// After the last page.
    pub delim_t: Vec<u8>,
    /// In place of the end of a range of two, three or more pages.
    pub suffix_2p: Vec<u8>,
    pub suffix_3p: Vec<u8>,
    pub suffix_mp: Vec<u8>,
    pub encap_prefix: Vec<u8>,
    pub encap_infix: Vec<u8>,
    pub encap_suffix: Vec<u8>,

    pub line_max: usize,
    pub indent_space: Vec<u8>,
    pub indent_length: usize,
}

impl Default for Style {
    fn default() -> Self {
        let items = ["\n  \\item ", "\n    \\subitem ", "\n      \\subsubitem "].map(Vec::from);
        Self {
            syntax: Syntax::default(),
            pages: PageOrder::default(),
            preamble: "\\begin{theindex}\n".into(),
            postamble: "\n\n\\end{theindex}\n".into(),
            setpage_prefix: "\n  \\setcounter{page}{".into(),
            setpage_suffix: "}\n".into(),
            group_skip: "\n\n  \\indexspace\n".into(),
            headings_flag: 0,
            heading_prefix: Vec::new(),
            heading_suffix: Vec::new(),
            symhead_positive: "Symbols".into(),
            symhead_negative: "symbols".into(),
            numhead_positive: "Numbers".into(),
            numhead_negative: "numbers".into(),
            item: items.clone(),
            first_item: items.clone(),
            first_item_of_bare: items,
            delim: [", "; LEVELS].map(Vec::from),
            delim_n: ", ".into(),
            delim_r: "--".into(),
            delim_t: Vec::new(),
            suffix_2p: Vec::new(),
            suffix_3p: Vec::new(),
            suffix_mp: Vec::new(),
            encap_prefix: "\\".into(),
            encap_infix: "{".into(),
            encap_suffix: "}".into(),
            line_max: 72,
            indent_space: "\t\t".into(),
            indent_length: 16,
        }
    }
}

enum Setting<'a> {
    Text(&'a mut Vec<u8>),
    Character(&'a mut u8),
    Flag(&'a mut i32),
    Length { value: &'a mut usize, least: i32 },
}

/// The message of an error, after which a setting stays as it was.
type Complaint = Vec<u8>;

impl Style {
    pub fn read(mut source: Source, report: &mut Report) -> Self {
        report.say(&bytes!["Scanning style file ", source.name.shown]);
        let mut style = Self::default();
        let mut redefined = 0;
        let mut ignored = 0;
        let mut complain = |complaint: Complaint, source: &Source, report: &mut Report| {
            let place = bytes![
                "(file = ",
                source.name.shown,
                ", line = ",
                source.line(),
                ")"
            ];

            report.complain(
                Severity::Warning,
                &bytes!["** Input style error ", place],
                &complaint,
                source.name.position(source.line()),
            );
            ignored += 1;
        };

        while let Some(name) = take_name(&mut source) {
            match style.set(&name, &mut source) {
                Ok(()) => {
                    report.say(b".");
                    redefined += 1;
                }
                Err(complaint) => complain(complaint, &source, report),
            }
        }

        if let Err(complaint) = style.pages.apply_precedence() {
            complain(complaint, &source, report);
        }
        let syntax = &mut style.syntax;
        if syntax.quote == syntax.escape {
            let complaint = bytes![
                "Quote and escape symbols must be distinct (both `",
                syntax.quote,
                "' now)"
            ];
            complain(complaint, &source, report);
            syntax.quote = Syntax::default().quote;
            syntax.escape = Syntax::default().escape;
        }
        report.done(redefined, "attributes redefined", ignored, "ignored");
        style
    }

    fn set(&mut self, name: &[u8], source: &mut Source) -> Result<(), Complaint> {
        match self.setting(name) {
            Some(Setting::Text(text)) => {
                if open_value(source, b'"')? {
                    *text = take_string(source)?;
                }
            }
            Some(Setting::Character(character)) => {
                if open_value(source, b'\'')? {
                    *character = take_character(source)?;
                }
            }
            Some(Setting::Flag(flag)) => *flag = take_number(source)?,
            Some(Setting::Length { value, least }) => match take_number(source)? {
                number if number >= least => *value = number as usize,
                number => {
                    return Err(bytes![
                        name,
                        " must be at least ",
                        least,
                        " (got ",
                        number,
                        ")"
                    ]);
                }
            },
            None => {
                source.take_visible();
                source.skip_line();
                return Err(bytes!["Unknown specifier ", name]);
            }
        }
        Ok(())
    }

    fn setting(&mut self, name: &[u8]) -> Option<Setting<'_>> {
        use Setting::{Character, Flag, Length, Text};

        Some(match name {
            b"keyword" => Text(&mut self.syntax.keyword),
            b"arg_open" => Character(&mut self.syntax.arg_open),
            b"arg_close" => Character(&mut self.syntax.arg_close),
            b"range_open" => Character(&mut self.syntax.range_open),
            b"range_close" => Character(&mut self.syntax.range_close),
            b"level" => Character(&mut self.syntax.level),
            b"actual" => Character(&mut self.syntax.actual),
            b"encap" => Character(&mut self.syntax.encap),
            b"quote" => Character(&mut self.syntax.quote),
            b"escape" => Character(&mut self.syntax.escape),
            b"page_compositor" => Text(&mut self.pages.compositor),
            b"page_precedence" => Text(&mut self.pages.precedence),
            b"preamble" => Text(&mut self.preamble),
            b"postamble" => Text(&mut self.postamble),
            b"setpage_prefix" => Text(&mut self.setpage_prefix),
            b"setpage_suffix" => Text(&mut self.setpage_suffix),
            b"group_skip" => Text(&mut self.group_skip),
            b"headings_flag" => Flag(&mut self.headings_flag),
            b"heading_prefix" => Text(&mut self.heading_prefix),
            b"heading_suffix" => Text(&mut self.heading_suffix),
            b"symhead_positive" => Text(&mut self.symhead_positive),
            b"symhead_negative" => Text(&mut self.symhead_negative),
            b"numhead_positive" => Text(&mut self.numhead_positive),
            b"numhead_negative" => Text(&mut self.numhead_negative),
            b"item_0" => Text(&mut self.item[0]),
            b"item_1" => Text(&mut self.item[1]),
            b"item_2" => Text(&mut self.item[2]),
            b"item_01" => Text(&mut self.first_item[1]),
            b"item_12" => Text(&mut self.first_item[2]),
            b"item_x1" => Text(&mut self.first_item_of_bare[1]),
            b"item_x2" => Text(&mut self.first_item_of_bare[2]),
            b"delim_0" => Text(&mut self.delim[0]),
            b"delim_1" => Text(&mut self.delim[1]),
            b"delim_2" => Text(&mut self.delim[2]),
            b"delim_n" => Text(&mut self.delim_n),
            b"delim_r" => Text(&mut self.delim_r),
            b"delim_t" => Text(&mut self.delim_t),
            b"suffix_2p" => Text(&mut self.suffix_2p),
            b"suffix_3p" => Text(&mut self.suffix_3p),
            b"suffix_mp" => Text(&mut self.suffix_mp),
            b"encap_prefix" => Text(&mut self.encap_prefix),
            b"encap_infix" => Text(&mut self.encap_infix),
            b"encap_suffix" => Text(&mut self.encap_suffix),
            b"indent_space" => Text(&mut self.indent_space),
            b"line_max" => Length {
                value: &mut self.line_max,
                least: 1,
            },
            b"indent_length" => Length {
                value: &mut self.indent_length,
                least: 0,
            },
            _ => return None,
        })
    }
}

/// The next word that is not in a comment, in lower case.
fn take_name(source: &mut Source) -> Option<Vec<u8>> {
    let mut first = source.take_visible()?;
    while first == b'%' {
        source.skip_line();
        first = source.take_visible()?;
    }

    let mut name = vec![first];
    name.extend(
        std::iter::from_fn(|| source.take()).take_while(|&byte| !is_blank(byte) && byte != b'\n'),
    );
    Some(up_to_zero(&name).to_ascii_lowercase())
}

/// Whether a value follows. A comment may stand in its place.
fn open_value(source: &mut Source, delimiter: u8) -> Result<bool, Complaint> {
    let first = source.take_visible();
    if first == Some(delimiter) {
        return Ok(true);
    }

    source.skip_line();
    match first {
        Some(b'%') => Ok(false),
        _ => Err(bytes!["No opening delimiter"]),
    }
}

fn take_string(source: &mut Source) -> Result<Vec<u8>, Complaint> {
    let mut take = || source.take().ok_or_else(|| bytes!["No closing delimiter"]);
    let mut text = Vec::new();
    loop {
        let byte = match take()? {
            b'"' => return Ok(up_to_zero(&text).to_vec()),
            b'\\' => match take()? {
                b'n' => b'\n',
                b't' => b'\t',
                escaped => escaped,
            },
            plain => plain,
        };
        text.push(byte);
    }
}

fn take_character(source: &mut Source) -> Result<u8, Complaint> {
    let character = match source.take() {
        Some(b'\'') => {
            source.skip_line();
            return Err(bytes!["Premature closing delimiter"]);
        }
        Some(b'\n') | None => return Err(bytes!["No character (premature EOF)"]),
        Some(b'\\') => source.take(),
        plain => plain,
    };

    let is_closed = source.take() == Some(b'\'');
    character
        .filter(|_| is_closed)
        .ok_or_else(|| bytes!["No closing delimiter or too many letters"])
}

fn take_number(source: &mut Source) -> Result<i32, Complaint> {
    while matches!(source.rest(), [b' ' | b'\t'..=b'\r', ..]) {
        source.take();
    }

    let Some((number, length)) = leading_integer(source.rest()) else {
        if matches!(source.rest(), [b'+' | b'-', ..]) {
            source.take();
        }
        return Err(bytes!["No number"]);
    };
    for _ in 0..length {
        source.take();
    }
    Ok(number)
}
