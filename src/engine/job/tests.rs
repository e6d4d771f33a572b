//! Whatever a document says, the job ends in order.

use super::{FormatError, FormatSource, Host, Outcome};
use crate::base::alarm::Alarm;
use crate::base::fuzzing::{with_alarm, with_mutants};
use crate::engine::{History, Interaction, Limits, Program, Settings};
use crate::system::{Blob, Files};

const PRELUDE: &str = r"\catcode`{=1 \catcode`}=2 \catcode`$=3 \catcode`&=4 \catcode`#=6 \catcode`^=7
    \catcode`_=8 \catcode`~=13 \hsize99pt \vsize99pt \parfillskip0pt plus1fil \tolerance9999 \defaulthyphenchar`-
    \font\f=cmr10 \font\s=cmsy10 \font\x=cmex10 \f \TeXXeTstate1
    \textfont0\f \textfont1\f \textfont2\s \scriptfont2\s \scriptscriptfont2\s
    \textfont3\x \scriptfont3\x \scriptscriptfont3\x \input b \end";

/// Each command stands alone, and so becomes a word of the fuzzer's dictionary.
const SAMPLES: [&str; 6] = [
    r"\long \outer \protected \global \def \o {} \def \a #1#2. {#2 #1} \edef \b { \noexpand \a \unexpanded {x} } \let \c \a
    \futurelet \d \relax \a xy. \expandafter \string \csname z \endcsname \meaning \a \romannumeral 19 \number `a
    \ifx \a \c \else \fi \ifcase 1 \or \fi \unless \ifnum 1 < 2 \fi \if aa \fi \ifcat a1 \fi \ifdefined \a \fi
    \begingroup \aftergroup \relax \afterassignment \relax \catcode `@ = 11 \endgroup \uppercase {a} ^^41
    \detokenize { \a } \scantokens {x} \expanded {y} \toks1 = {t} \the \toks1 \message {m} \tracingcommands 2",
    r"\count1 = 2147483647 \dimen1 = 16383.9pt \skip1 = 1pt plus 1fil minus 2pt \muskip1 = 1mu \divide \count1 by -7
    \advance \dimen1 -\dimen1 \multiply \skip1 2 \the \numexpr ( 1 + 2 ) * 3 / 4 \relax \the \dimexpr .5\hsize \relax
    \the \glueexpr \skip1 \relax \fontdimen 2 \f = 3pt \font \g = cmr10 at 20pt \mag 2000 \kern 1truein
    \chardef \c = 65 \c \write 16 { \the \count1 } \immediate \openout 1 = o \closeout 1 \openin 1 = b \read 1 to \l",
    r"\patterns {f1f} \hyphenation {of-fice} \parshape 2 1pt 50pt 0pt 90pt \looseness 1 \noindent An office \- affair
    \discretionary {a} {b} {c} \accent 18 e \/ \char 66 \hskip 0pt plus 1fill \penalty -9 \vadjust { \hrule } \mark {m}
    \insert 1 { \vskip 9pt } \beginR ab \endR \vrule width 2pt \leaders \hbox {.} \hfil \unskip \special {s} \par
    \output = { \shipout \box255 } \hangindent 9pt \indent x \topmark \par \penalty -10000 \the \pagegoal",
    r"\setbox1 \vbox to 9pt { \hbox spread 1pt {a} \vss \moveleft 1pt \vtop {b} \lastbox } \wd1 = 3pt \copy1
    \setbox2 \vsplit1 to 5pt \unvcopy2 \noindent \raise 1pt \box2 \unhbox3 \par \tabskip 1pt
    \halign to 50pt { # && \hfil # \cr a & b \span c \cr \noalign { \kern 1pt } \omit d \crcr } \valign { # \cr \hrule \cr }",
    r#"$ \left . a ^ 2 _ b \over \radical "270370 c \middle . \right . \mathop x \limits ^ 1 \mkern 3mu \mskip 1mu
    \mathchoice {a} {b} {c} {d} \mathaccent "7016 e \overline f \underline g \vcenter {} \mathchar "1350 \nonscript $
    $$ \displaystyle { 1 \abovewithdelims .. 1pt 2 } \mathbin + \eqno 1 $$ \par"#,
    r"\pdfoutput 1 \pdfmapline {} \pdffontexpand \f 20 20 5 autoexpand \pdfadjustspacing 2 \pdfprotrudechars 2
    \rpcode \f `a 500 \letterspacefont \l \f 99 \pdfobj {1} \pdfrefobj \pdflastobj \setbox1 \hbox { \vrule } \pdfxform 1
    \noindent \pdfrefxform \pdflastxform \pdfliteral {q} \pdfsave \pdfsetmatrix {0 1 -1 0} \pdfrestore \pdfannot {}
    \pdfstartlink goto num 1 \pdfendlink \pdfdest num 1 xyz \pdfoutline goto page 1 {} count 2 {a} \pdfthread num 1
    \pdfcolorstack 0 push {g} \pdfsavepos \pdfmatch {(a|b)*} {ab} \pdfescapehex {a} \pdfuniformdeviate 9 \par",
];

struct NoFormats;

impl FormatSource for NoFormats {
    fn load(&mut self, _: &[u8], _: Program, _: &mut Files) -> Result<Blob, FormatError> {
        Err(FormatError::NotFound)
    }
}

/// Runs `a.tex` with no format, and gives the log too.
pub fn run_initial(
    program: Program,
    sources: &[(&str, &[u8])],
    alarm: &Alarm,
) -> (Outcome, String) {
    let settings = Settings {
        program,
        ini: true,
        etex: true,
        first_line: b"a".into(),
        interaction: Some(Interaction::Batch),
        alarm: alarm.clone(),
        // A test's thread has a small stack.
        limits: Limits {
            expand_depth: 200,
            ..Limits::default()
        },
        ..Settings::default()
    };

    let host = Host::silent(Box::new(NoFormats));
    let (outcome, files) = super::run(settings, host, Files::in_memory(sources));
    let log = files.written("a.log").unwrap_or_default();
    (outcome, String::from_utf8_lossy(&log).into())
}

fn survives_any_input(program: Program, samples: &[&str]) {
    let run = |text: &[u8], alarm: &Alarm| {
        run_initial(
            program,
            &[("a.tex", PRELUDE.as_bytes()), ("b.tex", text)],
            alarm,
        )
    };
    let (outcome, log) = run(b"$x$", &Alarm::default());
    assert!(
        outcome.history < History::ErrorIssued && outcome.pages == 1,
        "{log}"
    );

    let samples = Vec::from_iter(samples.iter().map(|sample| sample.as_bytes()));
    with_mutants(&samples, |text| {
        let (outcome, _) = with_alarm(|alarm| run(text, alarm));
        assert!(outcome.output.is_none() || outcome.pages > 0);
    });
}

#[test]
fn fuzz_pdftex_input() {
    survives_any_input(Program::PdfTex, &SAMPLES);
}

#[test]
fn fuzz_xetex_input() {
    let unicode = r#"\Uchar 955 ^^^^03bb é \Umathchar 0 0 97 \Umathcode `é = 1 0 65 \Ucharcat 65 12 \XeTeXcharclass `a 1
        \XeTeXinterchartokenstate 1 \XeTeXinterchartoks 1 0 {-} ab \XeTeXinputencoding "latin1" \XeTeXupwardsmode 1 \par"#;
    survives_any_input(Program::XeTex, &[&SAMPLES[..5], &[unicode]].concat());
}
