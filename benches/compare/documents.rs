//! The work that is timed.

use std::fs;
use std::path::Path;

/// Paragraphs of made-up sentences, the same on every run.
pub fn paragraphs(count: usize) -> impl Iterator<Item = String> {
    const WORDS: &str = "the of a to in is that each line page glue box paragraph between stretches difficult \
        hyphenation characteristic when with penalty office mathematical afterwards width chosen representation by";
    let words: Vec<&str> = WORDS.split(' ').collect();
    let mut state = 1_u32;
    (0..count).map(move |number| {
        let mut word = |at: usize| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            format!(
                "{}{}",
                words[(state >> 16) as usize % words.len()],
                if at % 12 == 11 { ",\n" } else { " " }
            )
        };
        format!(
            "So {}and $x_{{{number}}}^2$.\n",
            (0..110).map(&mut word).collect::<String>()
        )
    })
}

pub fn plain_book() -> String {
    let display = |number| {
        if number % 4 == 0 {
            r"$$\sum_{k=1}^n {x_k^2\over\sqrt k}$$"
        } else {
            ""
        }
    };
    paragraphs(3000)
        .enumerate()
        .map(|(number, text)| format!("{text}{}\n\n", display(number)))
        .collect::<String>()
        + r"\bye"
}

pub const TYPE1_FONTS: &str = r"\usepackage[T1]{fontenc}\usepackage{lmodern}";
pub const OPENTYPE_FONTS: &str = r"\usepackage{fontspec}";
/// In the middle of a book.
pub const EDIT_MARK: &str = "Draft";

pub fn latex_book(fonts: &str) -> String {
    let mut book =
        format!(r"\documentclass{{book}}{fonts}\usepackage{{amsmath,microtype,hyperref}}");
    book += "\n\\begin{document}\n\\tableofcontents\n";
    for (number, text) in paragraphs(800).enumerate() {
        if number % 40 == 0 {
            book += &format!("\\chapter{{Chapter of {number}}}\n");
        }
        if number % 8 == 0 {
            book += &format!("\\section{{Section of {number}}}\\label{{s{number}}}\n");
        }
        book += if number == 400 { "Draft. " } else { "" };
        book += &text;
        if number % 4 == 0 {
            book += &format!("\\footnote{{See \\ref{{s{}}}.}}", number - number % 8);
            book += r"\begin{equation}\sum_{k=1}^n\frac{x_k^2}{\sqrt k}\end{equation}";
        }
        book += "\n\n";
    }
    book + "\\end{document}\n"
}

/// The same words, chapters, notes and formulas for Typst.
pub fn typst_book() -> String {
    let mut book = String::from(
        "#set par(justify: true)\n#set heading(numbering: \"1.1\")\n\
         #set math.equation(numbering: \"(1)\")\n#set page(margin: 4.4cm, numbering: \"1\")\n#outline()\n",
    );
    for (number, text) in paragraphs(800).enumerate() {
        if number % 40 == 0 {
            book += &format!("#pagebreak(to: \"odd\")\n= Chapter of {number}\n");
        }
        if number % 8 == 0 {
            book += &format!("== Section of {number} <s{number}>\n");
        }
        book += &text.replace('{', "(").replace('}', ")");
        if number % 4 == 0 {
            book += &format!("#footnote[See @s{}.]", number - number % 8);
            book += "$ sum_(k=1)^n x_k^2 / sqrt(k) $";
        }
        book += "\n\n";
    }
    book
}

/// Articles, books and papers in proceedings, with one to four authors each.
pub fn database(count: usize) -> String {
    let entry = |(number, text): (usize, String)| {
        let capitalised = |word: &str| word[..1].to_uppercase() + word[1..].trim_end_matches(',');
        let words: Vec<_> = text
            .split_whitespace()
            .skip(1)
            .take(24)
            .map(capitalised)
            .collect();
        let authors: Vec<_> = words
            .chunks(2)
            .take(1 + number % 4)
            .map(|name| name.join(" "))
            .collect();
        let (kind, place) = [
            ("article", "journal"),
            ("book", "publisher"),
            ("inproceedings", "booktitle"),
        ][number % 3];

        format!(
            "@{kind}{{key{number},\n  author = {{{}}},\n  title = {{{}}},\n  {place} = {{{}}},\n  \
             year = {},\n  month = may,\n  pages = {{{number}-{}}}\n}}\n\n",
            authors.join(" and "),
            words[12..20].join(" "),
            words[20..].join(" "),
            1950 + number % 70,
            number + 9,
        )
    };
    paragraphs(count).enumerate().map(entry).collect()
}

pub fn fixture(name: &str) -> String {
    fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("fixtures")
            .join(name),
    )
    .expect("the fixture")
}
