//! Typesetting that TeX itself does not survive: damaged fonts, endless ligatures, and very deep boxes.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::sample_font::font_with_boundaries;
use crate::support::{RTEX, Run, Sandbox, run};

/// rtex as `tex`, whatever `RTEX_TEST_TEXLIVE` says.
fn tex(sandbox: &Sandbox) -> Run {
    let mut command = sandbox.command(RTEX, &["-interaction=nonstopmode", "a"]);
    std::os::unix::process::CommandExt::arg0(&mut command, "tex");
    run(command, "")
}

fn nest(step: &str, levels: u32, then: &str) -> Run {
    tex(&Sandbox::with(format!(
        r"\setbox0\hbox{{a}}\loop{step}\advance\count1 1 \ifnum\count1<{levels} \repeat{then}\end"
    )))
}

#[test]
fn a_box_near_the_nesting_limit_is_copied_shipped_and_freed() {
    nest(r"\setbox0\hbox{\box0}", 599_000, r"\shipout\copy0")
        .succeeds()
        .says("(1 page");
}

#[test]
fn a_deep_box_is_shown_whole_only_in_the_log() {
    let sandbox = Sandbox::with(
        r"\setbox0\hbox{a}\loop\setbox0\hbox{\box0}\advance\count1 1 \ifnum\count1<3000 \repeat
          \showboxdepth9999 \showbox0 \end",
    );
    sandbox
        .rtex("a")
        .succeeds()
        .says("the rest is in the log")
        .never_says("tenrm");
    assert!(
        sandbox
            .text("a.log")
            .replace('\n', "")
            .contains(&format!("{}\\tenrm a", ".".repeat(3001)))
    );
}

#[test]
fn the_timeout_ends_the_display_of_a_huge_box() {
    Sandbox::with(
        r"\setbox0\hbox{a}\loop\setbox0\hbox{\box0}\advance\count1 1 \ifnum\count1<100000 \repeat
          \showboxdepth\maxdimen \showbox0 \end",
    )
    .rtex("--timeout 1 a.tex")
    .exits(1)
    .says("time limit exceeded")
    .says("a.tex:2");
}

#[test]
fn every_way_to_nest_meets_the_limit() {
    for step in [
        r"\vbox{\box0}",
        r"\hbox{\leaders\box0\hfil}",
        r"\hbox{\discretionary{\box0}{}{}}",
        r"\hbox{\vadjust{\box0}}",
    ] {
        nest(&format!(r"\setbox0{step}"), 700_000, "")
            .exits(1)
            .says("[box nesting=600000]");
    }
}

#[test]
fn ligatures_that_never_end_are_an_error() {
    let mut font = font_with_boundaries();
    // `a` before the end of a word becomes `a` before the end of a word.
    let rule = font
        .windows(4)
        .position(|word| word == [128, b'z', 0, b'b'])
        .unwrap();
    font[rule + 2..rule + 4].copy_from_slice(&[1, b'a']);
    tex(&Sandbox::with(r"\font\f=edge \f a\end").file("edge.tfm", font))
        .exits(1)
        .says("Infinite ligature loop in font edge");
}

fn damaged_font() -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![
        any::<u8>(),
        0..12u8,
        select(&[b'a', b'b', b'z', 128, 255][..])
    ];
    vec((any::<Index>(), byte), 1..4).prop_map(|changes| {
        let mut font = font_with_boundaries();
        changes
            .into_iter()
            .for_each(|(place, byte)| *place.get_mut(&mut font) = byte);
        font
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_damaged_font_is_refused_or_used(fonts in vec(damaged_font(), 40)) {
        let sandbox = Sandbox::with(format!(
            r#"\hyphenation{{a-b-b-a-a}}\lefthyphenmin1 \righthyphenmin1 \pretolerance-1 \hbadness10000
            \loop\font\f=f\number\count1 \relax\hyphenchar\f`b \textfont1\f
              {{\f b abbaa az \accent`a b}} $ab\mathop a\mathaccent"161 b\left\delimiter"161162 \vrule height9pt\right.$\par
              \advance\count1 1 \ifnum\count1<{} \repeat\end"#,
            fonts.len()
        ));
        fonts.iter().enumerate().for_each(|(number, font)| sandbox.write(&format!("f{number}.tfm"), font));
        let run = tex(&sandbox).says("Transcript written");
        prop_assert!(matches!(run.status, Some(0 | 1)));
    }
}
