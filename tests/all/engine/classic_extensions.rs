//! What e-TeX and pdfTeX add to the language.

use crate::engine::facts::{expands_to, logs};

const PROGRAM: &str = "pdftex";

expands_to!(
    division_rounds,
    r"\the\numexpr 7/2\relax,\the\numexpr-7/2\relax,\the\numexpr(1+2)*3-4\relax",
    "4,-4,5"
);
expands_to!(
    scaling_does_not_overflow_halfway,
    r"\the\numexpr 2000000000*2/4\relax",
    "1000000000"
);
expands_to!(
    lengths_and_glue_have_expressions,
    r"\the\dimexpr 1pt*3/2-1sp\relax,\the\glueexpr(1pt plus 1fil)*2-0pt plus 1fill\relax",
    "1.49998pt,2.0pt plus 1.0fill"
);
expands_to!(
    protected_macros_stay_in_edef,
    r"\protected\def\a{x}\edef\b{\a\unexpanded{\b#}\detokenize{\c#}}",
    r"\meaning\b",
    r"macro:->\a \b ##\c ##"
);
expands_to!(
    expanded_expands_fully,
    r"\def\a{x}",
    r"\unexpanded\expandafter{\expanded{\a\noexpand\a}}",
    r"x\a "
);
expands_to!(
    ifcsname_defines_nothing,
    r"\ifcsname nil\endcsname y\else n\fi\unless\ifdefined\nil n\fi",
    "nn"
);
expands_to!(
    ifincsname_sees_csname,
    r"\expandafter\string\csname\ifincsname in\else out\fi\endcsname\ifincsname\else.\fi",
    r"\in."
);
expands_to!(
    scantokens_reads_with_the_present_catcodes,
    r"\def\a{x}\everyeof{\noexpand}\endlinechar=-1 ",
    r"\scantokens\expandafter{\string\a}",
    "x"
);
expands_to!(
    conditionals_know_themselves,
    r"\unless\iffalse\the\currentiftype,\the\currentifbranch,\the\currentiflevel\fi",
    "-16,1,1"
);
expands_to!(
    a_redefined_primitive_can_still_be_used,
    r"\def\number{no}",
    r"\pdfprimitive\number 12 \ifpdfprimitive\number y\else n\fi",
    "12n"
);
expands_to!(
    strings_compare_by_bytes,
    r"\pdfstrcmp{a}{b},\pdfstrcmp{ab}{a},\pdfstrcmp{\relax}{\string\relax}",
    "-1,1,1"
);
expands_to!(
    strings_are_escaped,
    r"\pdfescapestring{a (b)},\pdfescapename{a /b},\pdfescapehex{az},\pdfunescapehex{4 1x6}",
    r"a\040\(b\),a#20#2Fb,617A,A`"
);
expands_to!(
    md5_is_in_upper_case,
    r"\pdfmdfivesum{abc}",
    "900150983CD24FB0D6963F7D28E17F72"
);
expands_to!(
    a_file_can_be_looked_into,
    r"\pdffiledump offset 1 length 3{a.tex},\pdffilesize{none}.",
    "636174,."
);
expands_to!(
    a_match_is_the_longest,
    r"\pdfmatch{(a|ab)(c|bcd)?}{xabcd}\pdflastmatch0 \pdflastmatch3",
    "11->abcd-1->"
);
logs!(
    random_numbers_follow_the_seed,
    r"\pdfsetrandomseed 42 \def\a{\pdfuniformdeviate 1000 \pdfuniformdeviate-99999 /\pdfnormaldeviate/}\def\b{\a\a\a\a\a}\message{\b\b\b\b}"
);

logs!(
    assignments_and_groups_are_traced,
    r"\tracingassigns=1 \tracinggroups=1 \tracingrestores=1 \skip1=1pt {\count300=1 \count1=1 \toks300={a}\skip1=\skip1 \skip1=1pt \let\a\undefined\widowpenalties2 1 2 }"
);
logs!(
    a_token_that_becomes_par_is_found_in_an_argument_that_is_handed_on,
    r"\let\q\relax\def\short#1{\message{(#1)}}\def\a#1{\short{#1}\partokenname\q\short{#1}}\a{x\q}"
);
logs!(
    each_glyph_of_a_line_expands_by_its_own_font_and_code,
    r"\pdfoutput1 \font\a=cmr10 \font\b=cmbx10 \font\c=cmti10 \pdfadjustspacing2
\pdffontexpand\a 40 20 10 autoexpand \pdffontexpand\b 40 20 10 autoexpand \efcode\a`b=500 \efcode\a`c=0
\hsize60pt \hbadness10000 \showboxdepth9 \showboxbreadth99 \setbox0\vbox{\a aabca\b a\c a\a a bb}\showbox0 \pdfoutput0"
);
logs!(
    conditionals_are_traced,
    r"\tracingifs=1 \iftrue\unless\ifx aa\else\showifs\fi\fi"
);
logs!(
    nesting_across_files_is_warned_of,
    r"\tracingnesting=2 \tracingscantokens=1 {\iftrue\scantokens{\fi}\scantokens{\begingroup\iftrue}\fi\endgroup}"
);
logs!(
    stack_levels_are_traced,
    r"\tracingmacros=1 \tracingstacklevels=3 \def\a#1{\b{#1}\relax}\def\b#1{\c{#1}\relax}\def\c#1{}\a x"
);
logs!(
    bad_expressions_are_repaired,
    r"\count0=\numexpr(1+2\relax\count0=\numexpr1/0\relax\unless\relax\protected\count0=1 "
);
logs!(
    tokens_after_a_group_share_one_level,
    r"{\aftergroup\oops\aftergroup\relax}"
);
logs!(
    showstream_diverts_what_is_shown,
    r"\immediate\openout1=s \showstream=1 \show\relax\showbox0 \immediate\closeout1 \openin1=s \def\a{\ifeof1 \else\readline1 to\x\message{[\x]}\expandafter\a\fi}\a"
);
