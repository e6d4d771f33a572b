//! PDF files as a reader meets them, by way of Poppler's tools and qpdf.

mod classic_fonts;
mod classic_images;
mod classic_specials;
mod classic_structure;
mod modern;
mod releases;
mod unknown_specials;

use crate::support::{Run, Sandbox, run};

impl Sandbox {
    fn pdftex(&self) -> Run {
        self.classic("pdftex", &["-interaction=nonstopmode", "a"])
    }

    /// Runs pdfTeX, and has qpdf check the file.
    #[track_caller]
    fn builds(self) -> Self {
        self.pdftex().succeeds();
        self.tool("qpdf", &["--check", "a.pdf"]);
        self
    }

    #[track_caller]
    fn tool(&self, program: &str, arguments: &[&str]) -> String {
        run(self.command(program, arguments), "").succeeds().stdout
    }

    /// The file with its streams unpacked, and single spaces for all blanks.
    fn unpacked(&self) -> String {
        self.tool(
            "qpdf",
            &["--qdf", "--object-streams=disable", "a.pdf", "unpacked.pdf"],
        );
        String::from_utf8_lossy(&self.read("unpacked.pdf"))
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The first page at one pixel a big point: `#` is dark, and `/` ends a row.
    fn ink(&self) -> String {
        self.tool(
            "pdftoppm",
            &["-gray", "-r", "72", "-singlefile", "a.pdf", "page"],
        );

        let picture = self.read("page.pgm");
        let [_, size, _, samples] =
            picture.splitn(4, |&byte| byte == b'\n').collect::<Vec<_>>()[..]
        else {
            panic!()
        };

        let width = String::from_utf8_lossy(size)
            .split(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap();

        let row = |row: &[u8]| {
            row.iter()
                .map(|&sample| if sample < 128 { '#' } else { '.' })
                .collect::<String>()
        };
        samples.chunks(width).map(row).collect::<Vec<_>>().join("/")
    }
}

/// A page of exactly the size of `row`.
fn one_row(preamble: &str, row: &str) -> Sandbox {
    let paper = r"\pdfpagewidth0pt \pdfpageheight0pt \pdfhorigin0pt \pdfvorigin0pt";
    Sandbox::with(format!("{paper} {preamble}\n\\shipout\\hbox{{{row}}}\\end"))
}

/// `text` in the font `own`, whose two characters are four big points square.
fn in_own_font(preamble: &str, text: &str) -> Sandbox {
    one_row(
        &format!(r"{preamble} \font\f=own at 8bp"),
        &format!(r"\f {text}"),
    )
    .file("own.tfm", crate::output::pdf_fixtures::tfm())
}
