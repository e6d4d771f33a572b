//! From lines to tokens.

use crate::engine::facts::{expands_to, logs};

const PROGRAM: &str = "tex";

expands_to!(hex_pair_needs_two_digits, r"^^5cstring ^^5z", "uz");
expands_to!(upper_case_is_no_hex_digit, r"^^4A", "tA");
expands_to!(
    carets_work_inside_a_name,
    r"\def\abc{x}",
    r"\a^^62c\^^61bc",
    "xx"
);
expands_to!(carets_can_make_more_carets, r"^^5e^41", "A");
expands_to!(
    spaces_after_a_word_vanish_but_not_after_a_symbol,
    r"\let\a\relax\let\!\relax",
    r"\a   b\!   c",
    r"\a b\! c"
);
expands_to!(a_blank_line_is_par, "a\n\n  b", r"a \par b");
expands_to!(a_comment_takes_the_line_end, "a%x\n   b", "ab");
expands_to!(
    without_endlinechar_lines_join,
    "\\endlinechar=-1\n",
    "a\nb",
    "ab"
);
expands_to!(
    a_backslash_at_the_very_end_is_the_empty_name,
    "\\endlinechar=-1\n",
    "\\string\\\n",
    r"\csname\endcsname"
);
expands_to!(
    a_catcode_acts_on_the_next_character,
    r"\def\a{x}\catcode`!=0 !def!b{!a}",
    r"\b",
    "x"
);
expands_to!(
    unprintable_bytes_are_written_with_carets,
    r"^^01^^e9",
    "^^A^^e9"
);
expands_to!(
    newlinechar_ends_a_written_line,
    r"\newlinechar=`| ",
    "a|b",
    "a\nb"
);

logs!(an_invalid_character_is_an_error, r"\relax^^?\relax");
logs!(
    the_context_shows_a_name_with_its_carets_reduced,
    r"\un^^64efined^^41 x"
);
logs!(
    a_long_line_is_cut_on_both_sides,
    &format!(r"{0}\oops{0}", r"\relax".repeat(20))
);
