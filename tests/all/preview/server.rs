//! What the server refuses, and what it says of pages and sources.

use serde_json::{Value, json};

use super::{Previewed, exchange};
use crate::support::{Sandbox, article, wait_until};

const WORDS: &str =
    "Alpha and more\nwords of bravo\ncharlie and so on.\n\n\\vfill\\eject\nThe delta page.\n";

impl Previewed {
    fn source_of(&self, word: &str) -> String {
        let (page, x, y) = self.place_of(word);
        let source = self
            .ask("POST", &format!("source?page={page}&x={x}&y={y}"))
            .json();
        format!("{}:{}", source["file"].as_str().unwrap(), source["line"])
    }

    fn fingerprints<const PAGES: usize>(&self) -> [Value; PAGES] {
        std::array::from_fn(|index| {
            let page = self.ask("GET", &format!("page?page={}", index + 1)).json();
            page["fingerprint"].clone()
        })
    }
}

#[test]
fn only_its_own_page_with_the_token_is_answered() {
    let preview = Previewed::of("x\\bye");
    let Previewed { port, token, .. } = &preview;
    let status = |path: &str, headers: &str| {
        let head = format!("GET {path} HTTP/1.1\r\n{headers}");
        exchange(*port, &head, "").unwrap().status
    };
    let pdf = format!("/{token}/document.pdf");
    let host = format!("Host: localhost:{port}\r\n");

    assert_eq!(status(&pdf, &host), 200);
    assert_eq!(
        status(&pdf, &format!("{host}Origin: http://localhost:{port}\r\n")),
        200
    );

    for path in [
        "/",
        "/document.pdf",
        "//",
        &format!("/{}/", &token[..31]),
        &format!("/{}/", "0".repeat(32)),
    ] {
        assert_eq!(status(path, &host), 403, "{path}");
    }
    for headers in [
        String::new(),
        format!("Host: other.invalid:{port}\r\n"),
        "Host: localhost:1\r\n".to_owned(),
        format!("{host}Host: other.invalid\r\n"),
        format!("{host}Origin: http://other.invalid\r\n"),
        format!("{host}Origin: http://localhost:1\r\n"),
        format!("{host}Origin: null\r\n"),
    ] {
        assert_eq!(status(&pdf, &headers), 403, "{headers}");
    }
    assert_ne!(&Previewed::of("x\\bye").token, token);
}

#[test]
fn nothing_but_the_document_is_served() {
    let preview = Previewed::of("x\\bye");
    let pdf = preview.ask("GET", "document.pdf");
    assert_eq!(pdf.body, preview.sandbox.read("a.pdf"));
    assert!(pdf.head.contains("default-src 'none'"));

    let absent = [
        "a.tex",
        "a.log",
        "../a.tex",
        "page?page=0",
        "page?page=2",
        "source?page=1&x=1&y=1",
    ];
    for path in absent {
        assert_eq!(preview.ask("GET", path).status, 404, "{path}");
    }
    assert_eq!(preview.ask("PUT", "document.pdf").status, 405);
    assert_eq!(
        exchange(preview.port, "no request\r\n", "").unwrap().status,
        400
    );

    for (width, kind) in [(0, "png"), (600, "png"), (u32::MAX, "svg")] {
        let picture = preview.ask("GET", &format!("picture?page=1&edition=1&width={width}"));
        assert!(picture.head.contains(&format!("image/{kind}")), "{width}");
    }
    assert_eq!(preview.ask("POST", "source?page=1&x=NaN&y=inf").status, 200);
}

#[test]
fn each_word_leads_to_its_line_under_every_engine() {
    let plain = |setup: &str| format!("{setup}\n\n{WORDS}\\bye");
    let documents = [
        plain(""),
        plain("\\magnification=1440"),
        plain("%&xetex"),
        article("", WORDS),
        article("\\usepackage{fontspec}", WORDS),
    ];

    for document in documents {
        let preview = Previewed::of(&document);
        let sources = ["Alpha", "more", "words", "bravo", "charlie", "delta"]
            .map(|word| preview.source_of(word));
        assert_eq!(
            sources,
            [3, 3, 4, 4, 5, 8].map(|line| format!("a.tex:{line}")),
            "{document}"
        );
    }
}

#[test]
fn a_click_finds_included_files_on_turned_pages() {
    let sandbox = Sandbox::with(article("\\pdfpageattr{/Rotate 90}", "\\input{part/b}"))
        .file("part/b.tex", "One line.\n\nOther text.\n");
    let preview = Previewed::start(sandbox, &["a"]);

    assert_eq!(preview.source_of("One"), "part/b.tex:1");
    assert_eq!(preview.source_of("Other"), "part/b.tex:3");
}

#[test]
fn a_fingerprint_changes_only_with_the_look_of_its_page() {
    // A new letter on the first page changes the font, and under XeTeX all later codes.
    let body =
        "\\pagestyle{empty}x\\newpage \\textcolor{red}{abc}\\newpage\\includegraphics{f.pdf}";
    for packages in ["color,graphicx", "color,graphicx,fontspec"] {
        let sandbox = Sandbox::with(article(&format!("\\usepackage{{{packages}}}"), body));
        let draw = |width| {
            sandbox.write("f.tex", format!("\\pdfpagewidth2in\\pdfpageheight2in\\shipout\\hbox{{\\vrule width{width}pt height9pt}}\\end"));
            sandbox.rtex("--pdf f").succeeds();
            sandbox.read("f.pdf")
        };
        let other_figure = draw(20);
        draw(10);

        let preview = Previewed::start(sandbox, &["a"]);
        let mut known = preview.fingerprints::<3>();
        let mut changes = || {
            let old = std::mem::replace(&mut known, preview.fingerprints());
            [0, 1, 2].map(|page| old[page] != known[page])
        };

        preview.edit("}x", "}y");
        assert_eq!(changes(), [true, false, false], "{packages}");
        preview.edit("}y", "}ycQ");
        assert_eq!(changes(), [true, false, false], "{packages}");
        preview.edit("{red}", "{blue}");
        assert_eq!(changes(), [false, true, false], "{packages}");

        preview.sandbox.write("g.pdf", other_figure);
        preview.edit("f.pdf", "g.pdf");
        assert_eq!(changes(), [false, false, true], "{packages}");
    }
}

#[test]
fn links_lead_to_pages_and_to_the_web_only() {
    let body = r"\hyperlink{far}{a} \href{https://example.invalid/x}{b} \href{javascript:void(0)}{c}
        \Acrobatmenu{NextPage}{d} \newpage\null\newpage\vspace*{5in}\hypertarget{far}{target}";

    for packages in ["hyperref", "fontspec,hyperref"] {
        let preview = Previewed::of(&article(&format!("\\usepackage{{{packages}}}"), body));
        let links = preview.ask("GET", "page?page=1").json()["links"].clone();
        let targets = links
            .as_array()
            .unwrap()
            .iter()
            .map(|link| link.get("page").unwrap_or(&link["address"]));
        assert_eq!(
            json!(targets.collect::<Vec<_>>()),
            json!([3, "https://example.invalid/x", 2])
        );

        let (_, _, y) = preview.place_of("target");
        assert!(
            (y - 30.0..y).contains(&links[0]["top"].as_f64().unwrap()),
            "{links}"
        );
    }
}

#[test]
fn an_edit_is_found_within_a_line_that_fills_pages() {
    let filler = "some words to fill the pages ".repeat(500);
    let preview = Previewed::of(&format!("{filler} middle {filler}\n\n\\bye"));
    preview.edit("middle", "centre");

    let edit = preview.ask("GET", "edit").json();
    let (page, _, y) = preview.place_of("centre");
    assert_eq!(edit["page"], page);
    assert!(
        (edit["area"]["y"].as_f64().unwrap() - y).abs() < 60.0,
        "{edit} {y}"
    );
}

#[test]
fn the_last_good_pages_show_even_if_the_first_build_fails() {
    let sandbox = Sandbox::with("x\\bye");
    sandbox.rtex("--pdf a").succeeds();
    sandbox.write("a.tex", "\\oops\\bye");

    let preview = Previewed::start(sandbox, &["a"]);
    assert_eq!(
        preview.ask("GET", "document.pdf").body,
        preview.sandbox.read("a.pdf")
    );
}

#[cfg(unix)]
#[test]
fn the_browser_is_given_the_address() {
    let sandbox = Sandbox::with("x\\bye").env("BROWSER", "sh -c 'echo $0 >opened'");
    let _process = sandbox.start("--preview -q a");
    wait_until(|| sandbox.has("opened") && sandbox.text("opened").ends_with("/\n"));

    let address = sandbox.text("opened");
    assert_eq!(
        sandbox.text("../stderr"),
        format!("rtex: the preview is at {address}")
    );
}

#[test]
fn a_call_that_cannot_be_previewed_is_refused() {
    let sandbox = Sandbox::with("x\\bye").env("BROWSER", "none");
    for flags in [
        "--dvi a",
        "-o a.dvi a",
        "-o a.png a",
        "-o - a",
        "-",
        "missing",
    ] {
        sandbox
            .rtex(&format!("--preview {flags}"))
            .exits(2)
            .never_says("http:");
    }
    sandbox.rtex("--editor ed a").exits(2).says("--preview");

    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let line = format!("--preview={} a", taken.local_addr().unwrap().port());
    sandbox
        .rtex(&line)
        .exits(1)
        .says("cannot serve the preview");
}
