//! XeTeX's `\font`, and its questions about fonts and glyphs.

use crate::engine::facts::{expands_to, logs};

const PROGRAM: &str = "xetex";

expands_to!(
    a_family_name_leads_to_a_style_and_an_optical_size,
    r#"\font\a="Latin Modern Roman/B" at 7pt \font\b="Latin Modern Roman/I/S=12/ICU:+onum"
       \font\c="LMSans10-Regular/BI" scaled 2000 \font\d="DejaVu Sans-Bold" "#,
    r"\fontname\a|\fontname\b|\fontname\c|\fontname\d",
    r#""Latin Modern Roman 7 Bold" at 7.0pt|"Latin Modern Roman 12 Italic/OT:+onum"|"Latin Modern Sans 10 Bold Oblique" at 20.07501pt|"DejaVu Sans Bold""#
);
expands_to!(
    two_names_for_one_font_load_it_once,
    r#"\font\a="DejaVu Sans/B" \font\b="DejaVuSans-Bold" "#,
    r"\ifx\a\b same\fi",
    "same"
);
expands_to!(
    a_name_without_quotes_loses_its_extension,
    r"\font\a=[lmroman10-regular.otf] ",
    r"\meaning\a",
    r#"select font "[lmroman10-regular""#
);
expands_to!(
    parameters_follow_the_options,
    r#"\font\a="[lmroman10-italic]:extend=1.2;slant=.1;letterspace=5" at 9pt "#,
    r"\the\fontdimen1\a\the\fontdimen2\a\the\fontdimen5\a\the\fontdimen8\a",
    "0.4pt4.31639pt3.879pt6.147pt"
);
expands_to!(
    a_math_font_has_its_constants_as_parameters,
    r#"\font\a="[latinmodern-math.otf]" "#,
    r"\number\fontdimen9\a,\number\fontdimen10\a,\the\fontdimen15\a",
    "65,70,2.5pt"
);
expands_to!(
    a_round_letter_counts_as_high_as_an_x,
    r#"\font\a="[lmroman10-italic]" "#,
    r"\the\fontcharht\a`o\the\fontchardp\a`o\the\fontcharic\a`f\iffontchar\a`€ y\fi\iffontchar\a`中 n\fi",
    "4.32617pt0.0pt1.45543pty"
);
expands_to!(
    glyphs_have_numbers_names_and_bounds,
    r#"\font\a="[lmroman10-regular]" \a "#,
    r#"\the\XeTeXcountglyphs\a,\the\XeTeXcharglyph`g,\XeTeXglyphname\a123,\the\XeTeXglyphindex"g" ,\the\XeTeXglyphbounds4 59,\the\XeTeXlastfontchar\a"#,
    "821,59,f_f_i,59,2.06773pt,64260"
);
expands_to!(
    scripts_languages_and_features_are_counted_from_both_tables,
    r#"\font\a="[lmroman10-regular]" \def\latn{"6C61746E }"#,
    r"\the\XeTeXOTcountscripts\a,\the\XeTeXOTcountlanguages\a\latn,\the\XeTeXOTlanguagetag\a\latn1,\the\XeTeXOTcountfeatures\a\latn0,\the\XeTeXOTfeaturetag\a\latn0 11",
    "3,14,1129468960,12,1936292453"
);
expands_to!(
    protrusion_goes_by_glyph,
    r#"\font\a="[lmroman10-regular]" \rpcode\a/period =5000 \font\b=cmr10 \lpcode\b300=7 "#,
    r"\the\rpcode\a U`.,\the\lpcode\a U`.,\the\lpcode\b300",
    "5000,0,7"
);

logs!(
    a_missing_font_is_an_error_unless_suppressed,
    r#"\XeTeXtracingfonts=1 \font\a="No Such/B:+x" at 3pt
\suppressfontnotfounderror=1 \font\a="No Such"\relax"#
);
logs!(
    unknown_options_and_mappings_are_logged,
    r#"\font\a="DejaVu Sans/B:foo;color=12;mapping=none;mapping=qx-unicode"\relax"#
);
logs!(
    an_inquiry_must_suit_its_font,
    r#"\font\a="[lmroman10-regular]"
\message{\the\XeTeXfeaturecode\a1}
\message{\the\XeTeXcharglyph5}
\a\message{\the\XeTeXglyphbounds5 1}"#
);
