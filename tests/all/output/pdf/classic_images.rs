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

/// The file with the first `old` replaced.
fn edited(file: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let at = memchr::memmem::find(file, old).unwrap();
    [&file[..at], new, &file[at + old.len()..]].concat()
}

/// The file with one more chunk, just after its header.
fn with_png_chunk(file: &[u8], kind: &[u8; 4], body: &[u8]) -> Vec<u8> {
    let (header, rest) = file.split_at(33);
    let mut checksum = flate2::Crc::new();
    checksum.update(kind);
    checksum.update(body);

    let length = (body.len() as u32).to_be_bytes();
    [
        header,
        &length,
        kind,
        body,
        &checksum.sum().to_be_bytes(),
        rest,
    ]
    .concat()
}

#[test]
fn a_png_with_whole_pixels_is_taken_despite_its_other_chunks() {
    let whole = fixtures::png(png::ColorType::Rgba);
    let mut files = vec![
        whole[..whole.len() - 4].to_vec(),
        whole[..whole.len() - 12].to_vec(),
        edited(&whole, b"IEND\xAE", b"IEND\0"),
    ];
    for kind in [b"cICP", b"tRNS", b"PLTE", b"acTL", b"sBIT", b"pHYs"] {
        files.push(with_png_chunk(&whole, kind, &[1; 4]));
    }

    for file in files {
        let sandbox = showing("", "i.png", file);
        sandbox.pdftex().succeeds().says("(2.0075pt,1.00375pt,1)");
        assert!(sandbox.unpacked().contains("/SMask"));
    }
}

#[test]
fn a_png_with_a_wrong_checksum_on_sound_pixels_is_taken() {
    let mut file = fixtures::png(png::ColorType::Rgb);
    let checksum = file.len() - 13;
    file[checksum] ^= 1;
    showing("", "i.png", file).builds();
}

#[test]
fn the_first_of_two_png_resolutions_counts() {
    let at_72_dpi = b"\0\0\x0B\x13\0\0\x0B\x13\x01";
    let file = with_png_chunk(&fixtures::png(png::ColorType::Rgb), b"pHYs", at_72_dpi);
    showing("", "i.png", file)
        .pdftex()
        .succeeds()
        .says("(4.015pt,2.0075pt,1)");
}

#[test]
fn a_jpeg_is_not_judged_after_its_frame_header() {
    let whole = fixtures::jpeg();
    let with_stray_bytes = edited(&whole, b"\xFF\xDA", b"\0\0\xFF\xDA");
    let without_end = whole[..whole.len() - 2].to_vec();

    for file in [with_stray_bytes, without_end] {
        showing("", "i.jpg", file)
            .pdftex()
            .succeeds()
            .says("(1.9272pt,3.8544pt,1)");
    }
}

#[test]
fn an_exif_resolution_that_is_no_fraction_is_not_believed() {
    for (tag, size) in [
        (0x1A, "(8.03pt,3.8544pt,1)"),
        (0x1B, "(1.9272pt,1.9272pt,1)"),
    ] {
        let file = edited(&fixtures::jpeg(), &[1, tag, 0, 5], &[1, tag, 0, 3]);
        showing("", "i.jpg", file).pdftex().succeeds().says(size);
    }
}

#[test]
fn a_rotation_that_is_no_integer_is_ignored() {
    let file = edited(&fixtures::pdf(), b"Rotate 90", b"Rotate 90.0");
    showing("", "i.pdf", file)
        .pdftex()
        .succeeds()
        .says("(100.375pt,50.1875pt,1)");
}

#[test]
fn a_comment_ends_with_its_content_stream() {
    let comment = b"6 0 obj <</Length 3>> stream\n% c\nendstream endobj\ntrailer";
    let file = edited(&fixtures::pdf(), b"trailer", comment);
    let file = edited(&file, b"Contents 4 0 R", b"Contents[6 0 R 4 0 R]");

    let sandbox = showing("", "i.pdf", file).builds();
    assert!(sandbox.ink().contains('#'));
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
