//! Documents that never end by themselves, and documents that are merely large.

use crate::support::{Run, Sandbox};

fn etex(source: &str) -> Run {
    Sandbox::with(format!("{source}\n\\bye\n")).rtex("--fmt=etex --timeout 100 a.tex")
}

macro_rules! stops_at {
    ($($name:ident: $source:expr => $limit:expr;)*) => {$(
        #[test]
        fn $name() {
            etex($source).exits(1).says($limit).says("a.tex:1");
        }
    )*};
}

stops_at! {
    recursion_that_is_no_tail_call: r"\def\a{\a x}\a" => "input stack size=10000";
    recursion_with_many_arguments: r"\def\a#1#2#3{\a123x}\a123" => "parameter stack size=20000";
    numbers_within_numbers: r"\def\a{\number\a}\a" => "expansion depth=10000";
    registers_within_registers: r"\def\a{\count\a}\a" => "expansion depth=10000";
    parentheses_within_parentheses: r"\def\a{(\a}\count0=\numexpr\a" => "expansion depth=10000";
    groups_within_groups: r"\def\a{\begingroup\a}\a" => "grouping levels=255";
    tokens_for_after_a_group: r"\def\a{\aftergroup x\a}{\a}" => "save size=200000";
    local_and_global_in_turn: r"\def\a{\let\b\par\global\let\b\relax\a}{\a}" => "save size=200000";
    a_file_within_itself: r"\input a" => "text input levels=15";
    rescanning_within_itself: r"\def\a{\scantokens{\a}}\a" => "text input levels=15";
    a_name_without_end: r"\def\a{x\a}\csname\a" => "buffer size=200000";
    a_file_name_without_end: r"\def\a{x\a}\input\a" => "buffer size=200000";
    a_text_without_end: r"\def\a{xxxxxxxxxxxxxxxxxxxxxxxx\a}\edef\b{\a}" => "main memory size";
    an_argument_that_doubles: r"\def\a#1{\a{#1#1}}\a x" => "main memory size";
    a_definition_that_doubles: r"\def\b{x}\def\a{\edef\b{\b\b}\a}\a" => "main memory size";
    conditionals_that_stay_open: r"\def\a{\iftrue\a}\a" => "conditional levels";
}

#[test]
fn the_macro_at_fault_is_named() {
    etex(r"\def\culprit{\culprit x}\culprit")
        .exits(1)
        .says(r"\culprit");
}

#[test]
fn a_loop_without_a_macro_meets_the_timeout() {
    Sandbox::with(r"\toks0={\the\toks0 }\the\toks0 ")
        .rtex("--timeout 1 a.tex")
        .exits(1)
        .says("a.tex:1");
}

#[test]
fn a_line_and_an_argument_can_have_millions_of_characters() {
    let source = format!(
        r"\def\a#1{{\message{{[\pdfmdfivesum{{#1}}]}}}}\a{{{}}}",
        "a".repeat(1_000_000)
    );
    etex(&source)
        .succeeds()
        .says("7707D6AE4E027C70EEA2A935C2296F21");
}

#[test]
fn there_can_be_more_control_sequences_than_in_tex_live() {
    let define = r"\loop\expandafter\edef\csname n\the\count1\endcsname{\the\count1}\ifnum\count1<700000 \advance\count1 1 \repeat";
    etex(&format!(r"{define}\message{{[\csname n654321\endcsname]}}"))
        .succeeds()
        .says("[654321]");
}

#[test]
fn names_that_are_only_read_count_against_the_limit() {
    let mut source = Vec::from(r"\def\a{");
    for number in 0..4_010_000_u32 {
        source.push(b'\\');
        source.extend((0..5).map(|place| b'A' + (number / 26_u32.pow(place) % 26) as u8));
        source.extend((number % 1000 == 0).then_some(b'\n'));
    }
    Sandbox::with(source)
        .rtex("a.tex")
        .exits(1)
        .says("hash size=4000000");
}
