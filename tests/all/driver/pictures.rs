//! Pages as PNG and SVG files.

use crate::support::{Sandbox, article, run};

/// Three pages of two inches by one. Each has a black square half an inch wide, which
/// starts at the left edge and moves right by its own width from page to page.
const SQUARES: &str = r"\pdfpagewidth2in \pdfpageheight1in \pdfhorigin0in \pdfvorigin0in
\def\page#1{\shipout\hbox{\kern#1in\vrule width.5in height.5in}}
\page0 \page{.5} \page1 \end";

struct Picture {
    width: usize,
    height: usize,
    color: png::ColorType,
    samples: Vec<u8>,
}

impl Picture {
    fn of(sandbox: &Sandbox, name: &str) -> Self {
        let decoder = png::Decoder::new(std::io::Cursor::new(sandbox.read(name)));
        let mut reader = decoder.read_info().unwrap();
        let mut samples = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut samples).unwrap();
        Self {
            width: frame.width as usize,
            height: frame.height as usize,
            color: frame.color_type,
            samples,
        }
    }

    fn at(&self, x: usize, y: usize) -> &[u8] {
        let size = self.color.samples();
        &self.samples[(y * self.width + x) * size..][..size]
    }

    /// The mean darkness of each square of 12 pixels, from 0 to 255.
    fn ink(&self) -> Vec<usize> {
        let square = |(column, row): (usize, usize)| {
            let pixels = (0..144).map(|at| self.at(12 * column + at % 12, 12 * row + at / 12));
            pixels
                .map(|pixel| 255 - usize::from(pixel[0]))
                .sum::<usize>()
                / 144
        };
        let rows = 0..self.height / 12;
        rows.flat_map(|row| (0..self.width / 12).map(move |column| (column, row)))
            .map(square)
            .collect()
    }
}

fn pictures_in(sandbox: &Sandbox) -> String {
    let mut names = sandbox.files("");
    names.retain(|name| !name.starts_with("a."));
    names.join(" ")
}

#[test]
fn each_page_gets_a_file_and_no_pdf_is_left() {
    let sandbox = Sandbox::with(SQUARES);
    let run = sandbox.rtex("-o out/p-{p}.png a").succeeds();
    run.says("Wrote out/p-{p}.png (3 pages");
    assert_eq!(pictures_in(&sandbox), "out/p-1.png out/p-2.png out/p-3.png");
    assert!(!sandbox.has("a.pdf"));

    let second = Picture::of(&sandbox, "out/p-2.png");
    assert_eq!((second.width, second.height), (288, 144));
    let row = [36, 108, 180].map(|x| second.at(x, 36));
    assert_eq!(row, [[255], [0], [255]]);
}

#[test]
fn pages_and_resolution_are_chosen() {
    let sandbox = Sandbox::with(SQUARES);
    let run = sandbox.rtex("-o p.png --pages 3 --ppi 50 a").succeeds();
    run.says("Wrote p.png (1 page").never_says("warning");

    let third = Picture::of(&sandbox, "p.png");
    assert_eq!((third.width, third.height), (100, 50));
    assert_eq!(third.at(62, 12), [0]);

    sandbox.rtex("-o {p}.svg --pages 2-9 a").succeeds();
    assert_eq!(pictures_in(&sandbox), "2.svg 3.svg p.png");
}

#[test]
fn padded_numbers_sort() {
    let sandbox = Sandbox::with("x\\vfill\\eject ".repeat(10) + "\\end");
    sandbox.rtex("-o {0p}.svg --pages 9- a").succeeds();
    assert_eq!(pictures_in(&sandbox), "09.svg 10.svg");
}

#[test]
fn one_name_takes_the_first_page_and_says_so() {
    let sandbox = Sandbox::with(SQUARES);
    let run = sandbox.rtex("-o p.png a").succeeds();
    run.says("p.png shows only the first").says("-o p-{p}.png");
    assert_eq!(Picture::of(&sandbox, "p.png").at(36, 36), [0]);
}

#[test]
fn what_cannot_be_done_is_refused_before_anything_is_written() {
    let sandbox = Sandbox::with(SQUARES).file("b.tex", "\\pdfoutput=0 x\\bye");
    let refusals = [
        ("-o p.png --pages 1-2 a", 1, "p.png can hold one"),
        ("-o {p}.png --pages 1,4 a", 1, "the last page is 3"),
        ("-o {p}.png --ppi 90000 a", 1, "180000 × 90000 pixels"),
        ("-o p.png b", 1, "only be made from PDF"),
        ("-o p.png --ppi 0 a", 2, "from 1 up"),
        ("-o p.png --pages 0 a", 2, "from 1 up"),
        ("--pdf --pages 1 a", 2, "--pages is for pictures"),
    ];

    for (line, status, text) in refusals {
        sandbox.rtex(line).exits(status).says(text);
    }
    assert_eq!(pictures_in(&sandbox), "b.log b.tex");
}

#[test]
fn a_figure_that_the_document_reads_is_not_overwritten() {
    let sandbox = Sandbox::with(SQUARES);
    sandbox.rtex("-o f-{p}.png a").succeeds();
    let figure = sandbox.read("f-1.png");

    sandbox.write(
        "b.tex",
        r"\pdfximage{f-1.png}\pdfrefximage\pdflastximage\bye",
    );
    let run = sandbox.rtex("-o f-{p}.png b").exits(1);
    run.says("never overwrites");
    assert_eq!(sandbox.read("f-1.png"), figure);
}

#[test]
fn an_explicit_dvi_file_may_have_any_name() {
    let sandbox = Sandbox::with("x\\bye");
    sandbox.rtex("--dvi -o p.png a").succeeds();
    assert!(sandbox.read("p.png").starts_with(b"\xf7\x02"));
}

#[test]
fn pictures_are_rebuilt_and_cleaned_like_any_output() {
    let sandbox = Sandbox::with(SQUARES);
    let build = || sandbox.rtex("-o {p}.png a").succeeds();
    build();
    build().says("{p}.png is up to date (3 pages");

    std::fs::remove_file(sandbox.path("2.png")).unwrap();
    build().says("Wrote");
    assert!(sandbox.has("2.png"));

    // The picture that somebody has changed stays.
    sandbox.write("2.png", "retouched");
    sandbox.edit("a.tex", r"\page{.5} \page1", "");
    build();
    assert_eq!(pictures_in(&sandbox), "1.png 2.png");

    sandbox.rtex("--clean a").succeeds();
    assert_eq!(pictures_in(&sandbox), "2.png");
}

#[test]
fn margins_and_paper_can_be_left_out() {
    let red = r"\pdfliteral{1 0 0 rg}\vrule width.5in height.5in";
    let sandbox = Sandbox::with(format!(r"\shipout\hbox{{{red}\kern.5in {red}}}\end"));
    sandbox.rtex("-o p.png --crop --transparent a").succeeds();

    let picture = Picture::of(&sandbox, "p.png");
    assert!((216..=218).contains(&picture.width) && (72..=74).contains(&picture.height));
    assert_eq!(picture.at(36, 36), [255, 0, 0, 255]);
    assert_eq!(picture.at(108, 36)[3], 0);
}

#[test]
fn an_svg_file_has_its_true_size_and_needs_no_font() {
    let empty_page = SQUARES.replace(r"\page0", r"\shipout\hbox{ab}\shipout\hbox{}");
    let sandbox = Sandbox::with(empty_page);
    sandbox.rtex("-o {p}.svg a").succeeds();

    for (name, letters) in [("1.svg", 2), ("2.svg", 0)] {
        let text = sandbox.text(name);
        let svg = roxmltree::Document::parse(&text).unwrap();
        let count = |tag| {
            svg.descendants()
                .filter(|node| node.has_tag_name(tag))
                .count()
        };

        assert_eq!(svg.root_element().attribute("width"), Some("144pt"));
        assert_eq!(
            [count("use"), count("text"), count("rect")],
            [letters, 0, 1]
        );
    }
}

#[test]
fn pages_look_as_poppler_draws_them() {
    let body = r"\Huge Ink $\int_0^1 x^2\,dx$ \textcolor{cyan}{\rule{3cm}{1cm}} \emph{more}";
    for preamble in [r"\usepackage{color}", r"\usepackage{color,fontspec}"] {
        let sandbox = Sandbox::with(article(preamble, body));
        sandbox.rtex("-o ours.png a").succeeds();
        sandbox.rtex("--pdf a").succeeds();
        let arguments = ["-r", "144", "-png", "-singlefile", "a.pdf", "theirs"];
        run(sandbox.command("pdftoppm", &arguments), "").succeeds();

        let [ours, theirs] =
            ["ours.png", "theirs.png"].map(|name| Picture::of(&sandbox, name).ink());
        assert!(theirs.iter().filter(|&&ink| ink > 64).count() > 50);
        assert_eq!(ours.len(), theirs.len());

        let worst = ours.iter().zip(&theirs).map(|(a, b)| a.abs_diff(*b)).max();
        assert!(worst < Some(48), "{preamble}: {worst:?}");
    }
}
