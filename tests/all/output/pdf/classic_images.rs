use super::one_row;
use crate::output::pdf_fixtures as fixtures;
use crate::support::Sandbox;

fn showing(keywords: &str, name: &str, file: Vec<u8>) -> Sandbox {
    let preamble =
        format!(r"\pdfximage {keywords}{{{name}}}\setbox0\hbox{{\pdfrefximage\pdflastximage}}");
    one_row(
        &preamble,
        r"\message{(\the\wd0,\the\ht0,\the\pdflastximagepages)}\copy0\box0",
    )
    .file(name, file)
}

#[test]
fn a_transparent_png_gets_a_mask_and_is_embedded_once() {
    for color in [png::ColorType::Rgba, png::ColorType::Indexed] {
        let sandbox = showing("", "i.png", fixtures::png(color));
        sandbox.pdftex().succeeds().says("(2.0075pt,1.00375pt,1)");
        assert_eq!(sandbox.unpacked().matches("/SMask").count(), 1);
    }
}

#[test]
fn a_jpeg_takes_its_resolution_from_exif() {
    showing("", "i.jpg", fixtures::jpeg())
        .pdftex()
        .succeeds()
        .says("(1.9272pt,3.8544pt,1)");
}

#[test]
fn a_page_of_a_jbig2_file() {
    let sandbox = showing("page 2 ", "i.jb2", fixtures::jbig2());
    sandbox.pdftex().succeeds().says("(32.12pt,8.03pt,2)");
    assert!(sandbox.ink().contains(&"#".repeat(64)));
}

#[test]
fn a_turned_page_without_cross_references_is_clipped_to_its_paper() {
    let sandbox = showing("named{there} trimbox ", "i.pdf", fixtures::pdf());
    sandbox.pdftex().succeeds().says("(20.075pt,90.3375pt,1)");
    assert!(sandbox.unpacked().contains("/ca 0.5"));
}

#[test]
fn an_eps_file_is_converted_under_restricted_shell_escape() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = Sandbox::with(crate::support::article(
        r"\usepackage{graphicx}",
        r"\includegraphics{i}",
    ));
    let sandbox = sandbox
        .file("i.eps", "%!PS\n%%BoundingBox: 0 0 9 9\n")
        .file("made.pdf", fixtures::pdf());
    let sandbox = sandbox.file("repstopdf", "#!/bin/sh\ncp made.pdf \"${1#--outfile=}\"\n");
    std::fs::set_permissions(sandbox.path("repstopdf"), PermissionsExt::from_mode(0o755)).unwrap();
    let search_path = format!(
        "{}:{}",
        sandbox.path("").display(),
        std::env::var("PATH").unwrap()
    );
    let sandbox = sandbox.env("PATH", search_path);
    sandbox
        .classic("pdflatex", &["-interaction=nonstopmode", "a"])
        .succeeds();
    assert!(sandbox.unpacked().contains("i-eps-converted-to.pdf"));
}
