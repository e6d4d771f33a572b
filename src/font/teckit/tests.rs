//! The expected texts are those of the TECkit library.

use super::*;
use crate::base::fuzzing::with_mutants;
use crate::system::{FileKind, Files};

fn file(name: &str) -> Vec<u8> {
    let found = Files::in_memory(&[]).read(FileKind::MiscFont, name.as_bytes());
    found.unwrap().bytes
}

fn mapped(mapping: &Mapping, text: &str) -> String {
    String::from_utf16_lossy(&mapping.apply(&Vec::from_iter(text.encode_utf16())))
}

#[test]
fn the_longest_rule_wins() {
    let mapping = Mapping::parse(&file("tex-text.tec"), Output::Unicode).unwrap();
    assert_eq!(mapped(&mapping, "``a-b--c----𝔸!`''"), "“a-b–c—-𝔸¡”");
    assert_eq!(mapped(&mapping, "plain"), "plain");
}

#[test]
fn a_mapping_serves_one_kind_of_font() {
    assert!(Mapping::parse(&file("tex-text.tec"), Output::Bytes).is_err());
    assert!(Mapping::parse(&file("qx-unicode.tec"), Output::Unicode).is_err());

    let mapping = Mapping::parse(&file("qx-unicode.tec"), Output::Bytes).unwrap();
    assert_eq!(mapping.byte_for('ł'.into()), 0xAA);
}

#[test]
fn rules_look_at_classes_and_their_surroundings() {
    let mapping = Mapping::parse(&file("arabtex-farsi-voc.tec"), Output::Unicode).unwrap();
    assert_eq!(
        mapped(&mapping, "al-^samsu"),
        "\u{627}\u{644}\u{634}\u{64e}\u{645}\u{633}\u{64f}"
    );
}

#[test]
fn fuzz_mappings() {
    let packed = file("tex-text.tec");
    let plain = ["tex-text.tec", "qx-unicode.tec", "arabtex-farsi-voc.tec"]
        .map(|name| uncompressed(&file(name)).unwrap());

    with_mutants(&[&packed, &plain[0], &plain[1], &plain[2]], |bytes| {
        if let Ok(mapping) = Mapping::parse(bytes, Output::Unicode) {
            mapped(&mapping, "al-^samsu---``é𝔸''");
        }
        if let Ok(mapping) = Mapping::parse(bytes, Output::Bytes) {
            mapping.byte_for('ł'.into());
        }
    });
}
