//! Macros, conditionals and the scanning of values, in Knuth's TeX.

use crate::engine::facts::{expands_to, logs};

const PROGRAM: &str = "tex";

expands_to!(
    one_group_loses_its_braces,
    r"\def\a#1.{[#1]}",
    r"\a{x}.\a{x}{y}.\a{x} .\a{{x}}.",
    "[x][{x}{y}][{x} ][{x}]"
);
expands_to!(
    a_partial_delimiter_is_matched_again,
    r"\def\a#1aab{[#1]}",
    r"\a aaaab\a aacaab",
    "[aa][aac]"
);
expands_to!(
    a_delimiter_does_not_count_inside_braces,
    r"\def\a#1.{[#1]}",
    r"\a x{.}y.",
    "[x{.}y]"
);
expands_to!(
    undelimited_arguments_skip_spaces,
    r"\def\a#1#2{[#1|#2]}",
    r"\a x   {y z}",
    "[x|y z]"
);
expands_to!(
    hash_brace_keeps_the_brace,
    r"\def\a#1#{[#1]}",
    r"\a xy{z}\meaning\a",
    "[xy]{z}macro:#1{->[#1]{"
);
expands_to!(
    an_argument_can_span_lists,
    r"\def\a#1.{[#1]}\def\b#1{\a x#1{#1}}",
    r"\b{y}z.",
    "[xy{y}z]"
);
expands_to!(
    a_macro_can_be_redefined_while_it_runs,
    r"\def\a{\def\a{y}\def\b{x}}\a",
    r"\a\b",
    "yx"
);
expands_to!(
    noexpand_makes_a_token_differ_from_relax,
    r"\def\a{}",
    r"\expandafter\ifx\noexpand\a\relax y\else n\fi",
    "n"
);
expands_to!(
    noexpand_lets_if_see_an_active_character,
    r"\def~{}",
    r"\ifcat\noexpand~\noexpand~y\fi\if\noexpand~\string~y\fi",
    "yy"
);
expands_to!(
    ifx_compares_prefixes_and_parameter_characters,
    r"\def\a#1{}\long\def\b#1{}\catcode`!=6 \def\c!1{}\def\d#1{}",
    r"\ifx\a\b y\else n\fi\ifx\a\c y\else n\fi\ifx\a\d y\fi",
    "nny"
);
expands_to!(fi_in_a_number_inserts_relax, r"\ifnum1=1\fi", r"\relax ");
expands_to!(
    a_test_can_leave_a_conditional_open,
    r"\if\iftrue ab\fi y\else n\fi",
    "n"
);
expands_to!(
    a_negative_case_takes_else,
    r"\ifcase-1 a\or b\else c\fi",
    "c"
);
expands_to!(
    csname_makes_relax,
    r"\expandafter\meaning\csname a b\endcsname",
    r"\relax"
);
expands_to!(
    numbers_in_every_radix,
    r#"\number-+-'17 \number"1F \number`\a \romannumeral 1999 "#,
    "153197mcmxcix"
);
expands_to!(
    units_convert_exactly,
    r"\dimen0=1in \dimen1=-1,5cm \dimen2=.5\dimen0 ",
    r"\the\dimen0 \the\dimen1 \the\dimen2",
    "72.26999pt-42.67912pt36.135pt"
);
expands_to!(
    true_units_undo_the_magnification,
    r"\mag=1440 \dimen0=1truein ",
    r"\the\dimen0",
    "50.18736pt"
);
expands_to!(
    the_higher_order_of_glue_wins,
    r"\skip0=1pt plus 2fil minus 1pt \advance\skip0 0pt plus 1fil l minus 2pt ",
    r"\the\skip0",
    "1.0pt plus 1.0fill minus 3.0pt"
);
expands_to!(
    the_result_of_the_is_not_expanded_in_edef,
    r"\def\a{x}\toks0={\a#}\edef\b{\the\toks0\a}",
    r"\meaning\b",
    r"macro:->\a ##x"
);
expands_to!(
    uppercase_changes_active_characters_but_not_names,
    r"\uccode`~=`! \def\a{x}\uppercase{\def\b{\a a~}}",
    r"\meaning\b",
    r"macro:->\a A!"
);
expands_to!(
    a_global_assignment_outlasts_its_group,
    r"{\count0=1 \global\count0=2 \count0=3 }",
    r"\the\count0",
    "2"
);
expands_to!(
    lists_survive_many_collections,
    r"\def\keep#1{\ifnum\count0<60000 \advance\count0 1 \edef\x{\the\count0 #1#1}\expandafter\again\else\expandafter\done\fi{#1}}
      \def\again#1{\keep{#1}}\def\done#1{\def\y{#1}}\def\z{old}{\def\z{new}\keep{abc}\global\let\x\x\global\let\y\y}",
    r"\x\y\z",
    "60000abcabcabcold"
);

logs!(a_paragraph_ends_a_short_argument, r"\def\a#1{}\a{x{y\par}}");
logs!(a_closing_brace_is_no_argument, r"\def\a#1.{}{\a x}");
logs!(
    a_call_must_match_its_definition,
    r"\def\a.{}\def\b#1{\a#1}\b{\relax\relax}"
);
logs!(
    an_outer_macro_ends_what_is_being_scanned,
    r"\outer\def\o{}\def\a#1{}\a{x\o\def\b{y\o\toks0={z\o\iffalse\o"
);
logs!(
    an_argument_that_is_handed_on_is_held_to_the_next_macros_rules,
    r"\long\def\any#1{\message{[#1]}}\def\short#1{\message{(#1)}}\let\par\relax
\long\def\a#1#2{\any{#1}\any{#2}\any{#1#2}\short{#2}\short{#1}}\a{x\par}{}
\def\b#1{\outer\def\o{}\any{#1}}\b{y\o}"
);
logs!(
    a_par_that_seemed_to_start_a_delimiter_is_found_when_it_is_handed_on,
    r"\let\par\relax\def\short#1{\message{(#1)}}\def\a#1\par.{\short{#1}}\a x\par.\a y\par\par."
);
logs!(
    an_outer_macro_that_noexpand_let_in_is_found_when_it_is_handed_on,
    r"\outer\def\o{}\long\def\any#1{}\long\def\a#1{\any{#1}}\expandafter\a\noexpand\o
\long\def\b#1#2{\any{x#1}}\expandafter\b\expandafter{\noexpand\o}y"
);
logs!(
    a_macro_that_a_group_makes_outer_again_is_found_in_an_argument,
    r"\outer\def\o{}\long\def\any#1{}\long\def\a#1{\any{#1}\endgroup\any{#1}}\begingroup\let\o\relax\a\o"
);
logs!(
    a_skipped_branch_goes_through_arguments_and_nested_conditionals,
    r"\def\a#1#2{\iffalse{\ifx#1\else\or\fi}#2\message{1}\else\message{2}\fi}\a xy\a x\else\a\fi\iftrue
\a{}{\ifx\fi}\outer\def\o{}\edef\b{\noexpand\iffalse x\noexpand\o y\noexpand\fi}\b"
);
logs!(a_file_ends_in_a_definition, r"\def\a#1{x#1");
logs!(bad_parameters_are_repaired, r"\def\a#2{#3}\show\a\def x{}");
logs!(
    bad_numbers_and_units_are_repaired,
    r"\count0=\relax\count0=99999999999 \dimen0=1\relax\dimen0=20000pt \count256=`\ab \skip0=0pt plus 1fillll\relax"
);
logs!(
    overflow_leaves_a_register_alone,
    r"\count0=5 \divide\count0 0 \multiply\count0 1000000000 \showthe\count0"
);
logs!(
    macros_and_commands_are_traced,
    r"\tracingmacros=2 \tracingcommands=2 \def\a#1#2.{\ifx#1#2\else\relax\fi}\a xy."
);
logs!(
    a_group_restores_in_reverse,
    r"\tracingrestores=1 {\count1=1 \def\a{x}\global\skip2=1pt \toks3={y}\catcode`a=12 \global\count1=2 \parshape1 1pt 2pt}"
);
logs!(
    extra_branches_are_ignored,
    r"\fi\else\iftrue\or\fi\iffalse\or\fi\endcsname"
);
logs!(
    endless_recursion_fills_the_input_stack,
    r"\errorcontextlines=1 \def\a{\a x}\a"
);
logs!(
    open_groups_and_conditionals_are_named_at_the_end,
    r"{\iftrue\ifx\a\b"
);
logs!(
    a_special_is_in_its_list_while_it_is_read,
    r"\showboxdepth9 \setbox0\hbox{\kern1pt\special{\the\lastkern}}\showbox0"
);
logs!(
    an_error_in_a_value_shows_what_was_backed_up,
    r"\countdef\c0 \dimendef\d0 \toksdef\t0 \chardef\z0 \d16000pt \advance\d\d
\def\a{\d\d x}\a \def\a{\advance\d\d}\a \def\a{\divide\c\z x}\a \def\a{\divide\c\c}\a
\c9 \def\a{\multiply\c\d x}\a \def\a{\c{}}\a \def\a{\advance\c b2}\a \def\a{\advance\c bY\t}\a
\def\a{\t\c}\a} \def\a{\t=\relax\z}\a} \def\a{\t{x\o}}\outer\def\o{}\a"
);
expands_to!(
    a_long_name_is_made_of_its_characters_whatever_their_lists,
    r"\def\a#1{\csname a rather long name, #1 and ^^e9^^ff&$ then some more\endcsname}",
    r"\expandafter\expandafter\expandafter\meaning\a{0123456789abcdefg}\expandafter\expandafter\expandafter\string\a{}",
    r"\relax\a rather long name,  and ^^e9^^ff&$ then some more"
);
