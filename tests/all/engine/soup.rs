//! Seeded properties of the whole engine, on documents that are random runs of commands.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{RngSeed, TestCaseResult, TestRunner};

use crate::support::{Run, Sandbox};

const SEED: u64 = 1978;

const WORDS: &str = r"
    { } { } $ $$ & # #1 ^ _ ~ = - 1 2 255 .5 pt 3pt 1fil plus to spread a fi office \a \b \def\a \edef\b \let\a
    \futurelet\b \global \long \outer \protected \expandafter \noexpand \csname \endcsname \string \meaning \the
    \number \romannumeral \if \ifx \ifnum \ifcase \iftrue \iffalse \unless \else \or \fi \relax \par \begingroup
    \endgroup \aftergroup \afterassignment \count1 \dimen1 \skip1 \muskip1 \toks1 \advance \multiply \divide
    \numexpr \dimexpr \glueexpr ( ) * / \hbox \vbox \vtop \setbox1 \box1 \copy1 \unhbox1 \unvcopy1 \lastbox \vsplit1
    \wd1 \raise \moveleft \hskip \vskip \hfil \vss \kern \penalty \unskip \unkern \lastskip \hrule \vrule \leaders
    \halign \valign \cr \crcr \span \omit \noalign \insert1 \vadjust \mark \topmark \discretionary \- \/ \accent
    \char \indent \noindent \left( \middle| \right) \over \atop \sqrt \mathchoice \mathop \limits \eqno \vcenter
    \displaystyle \mkern \beginR \endR \beginL \endL \uppercase \unexpanded \detokenize \scantokens \expanded
    \write16 \immediate \special \message \show \showlists \showgroups \shipout \eject \output \everypar \parshape
    \hsize \catcode \font \fontdimen \it \hyphenation \pdfprimitive \pdfsavepos \prevdepth \spacefactor \pagegoal
";

const PDF_WORDS: &str = r"
    \pdfliteral{q} \pdfsave \pdfrestore \pdfsetmatrix{0,1,-1,0} \pdfcolorstack0push{g} \pdfcolorstack0pop \pdfobj{1}
    \pdfrefobj\pdflastobj \pdfxform1 \pdfrefxform\pdflastxform \pdfannot{} \pdfstartlink,user{} \pdfendlink
    \pdfstartlink,goto,num1 \pdfdest,num1,xyz \pdfdest,name{a}fitr \pdfoutline,goto,page1{}count2{a} \pdfthread,num1
    \pdfstartthread,num2 \pdfendthread \pdfsnapy9pt,plus9pt \pdfsnaprefpoint \pdfsnapycomp500 \pdfrunninglinkoff
    \pdffontexpand\font20,20,5,autoexpand \pdfadjustspacing2 \pdfprotrudechars2 \rpcode\font`a=500 \pdffakespace
    \letterspacefont\a\font99 \pdfcopyfont\b\font \pdfinterwordspaceon \pdfoutput \pdfpagewidth \mag \synctex1
";

/// A comma in a word stands for a space.
fn soup(words: &[&'static str]) -> impl Strategy<Value = String> + use<> {
    let words: Vec<_> = words
        .iter()
        .flat_map(|words| words.split_whitespace())
        .collect();
    vec(select(words), 20..160).prop_map(|words| words.join(" ").replace(',', " "))
}

fn with_soups(words: &[&'static str], cases: u32, test: impl Fn(Sandbox) -> TestCaseResult) {
    let document = |soup| {
        Sandbox::with(format!(
            "\\TeXXeTstate=1 x\\eject {soup}\n\\par\\end\\end\\end\n"
        ))
    };
    let mut runner = TestRunner::new(config(cases));
    runner
        .run(&soup(words), |soup| test(document(soup)))
        .unwrap();
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(SEED),
        failure_persistence: None,
        max_shrink_iters: 30,
        ..Default::default()
    }
}

/// Errors are expected, and the soup may loop.
fn run(sandbox: &Sandbox, line: &str) -> Run {
    let run = sandbox
        .rtex(&format!("--keep-going --timeout 3 {line}"))
        .never_says("panicked");
    assert!(matches!(run.status, Some(0 | 1)), "{run:?}");
    run
}

/// Walks a DVI file by its opcodes, and returns its number of pages, or what is wrong with it.
fn check_dvi(dvi: &[u8]) -> Result<usize, String> {
    let number = |at: usize, size: usize| {
        dvi[at..at + size]
            .iter()
            .fold(0, |sum, &byte| sum << 8 | usize::from(byte))
    };
    let (mut at, mut pages, mut depth, mut last_page, mut fonts) =
        (15 + number(14, 1), 0, 0, u32::MAX as usize, vec![]);
    loop {
        let opcode = usize::from(dvi[at]);
        let operands = match opcode {
            0..=127 | 138 | 147 | 152 | 161 | 166 => 0,
            128..=131 => opcode - 127,
            132 | 137 => 8,
            139 if depth == 0 && number(at + 41, 4) == last_page => {
                (pages, depth, last_page) = (pages + 1, 1, at);
                44
            }
            140 if depth == 1 => {
                depth = 0;
                0
            }
            141 | 142 if depth > opcode - 141 => {
                depth = if opcode == 141 { depth + 1 } else { depth - 1 };
                0
            }
            143..=146 => opcode - 142,
            148..=151 => opcode - 147,
            153..=156 => opcode - 152,
            157..=160 => opcode - 156,
            162..=165 => opcode - 161,
            167..=170 => opcode - 166,
            171..=234 if fonts.contains(&(opcode - 171)) => 0,
            235 if fonts.contains(&number(at + 1, 1)) => 1,
            239..=242 => opcode - 238 + number(at + 1, opcode - 238),
            243 => {
                fonts.push(number(at + 1, 1));
                15 + number(at + 14, 1) + number(at + 15, 1)
            }
            248 if depth == 0 && number(at + 1, 4) == last_page && number(at + 27, 2) == pages => {
                break;
            }
            _ => return Err(format!("opcode {opcode} at byte {at}")),
        };
        at += 1 + operands;
    }
    let end = dvi.iter().rposition(|&byte| byte != 223).unwrap();
    let is_closed = dvi.len().is_multiple_of(4)
        && dvi.len() - end > 4
        && dvi[end - 5] == 249
        && number(end - 4, 4) == at;
    if is_closed {
        Ok(pages)
    } else {
        Err("the trailer".into())
    }
}

#[test]
fn soup_never_panics_and_its_dvi_is_well_formed() {
    with_soups(&[WORDS], 120, |sandbox| {
        run(&sandbox, "--fmt=etex --once a.tex");
        if sandbox.has("a.dvi") {
            prop_assert_eq!(check_dvi(&sandbox.read("a.dvi")).err(), None);
        }
        Ok(())
    });
}

#[test]
fn soup_for_pdf_never_panics() {
    with_soups(&[WORDS, PDF_WORDS], 60, |sandbox| {
        run(&sandbox, "--pdf --once a.tex");
        prop_assert!(!sandbox.has("a.pdf") || sandbox.read("a.pdf").ends_with(b"%%EOF\n"));
        Ok(())
    });
}

/// Assignments of every kind that a format keeps.
fn assignments() -> impl Strategy<Value = String> {
    let forms = select(vec![
        r"\count@=!",
        r"\dimen@=!sp",
        r"\skip@=!sp plus 1fil",
        r"\toks@={\b!#}",
        r"\setbox@=\hbox{ff $x^{!}$\mark{!}}",
        r"\expandafter\def\csname m@\endcsname#1.{!#1}",
        r"\font\f=cmr10 at 1@sp \fontdimen2\f=!sp",
        r"\sfcode`a=@",
    ]);
    let assignment = (forms, select(vec![1, 2, 254, 300, 20_000]), -99_999..99_999).prop_map(
        |(form, register, value)| {
            form.replace('@', &format!("{register}"))
                .replace('!', &format!("{value}"))
        },
    );
    vec(assignment, 1..40).prop_map(|all| all.join(" \\relax\n"))
}

proptest! {
    #![proptest_config(config(4))]

    #[test]
    fn dumping_and_loading_changes_nothing(assignments in assignments()) {
        let report = r"\immediate\write-1{from here}\def\r#1{\showthe\count#1 \showthe\dimen#1 \showthe\skip#1 \showthe\toks#1 \showbox#1
            \expandafter\show\csname m#1\endcsname}\showboxdepth9 \showboxbreadth99 \errorcontextlines-1
            \r1\r2\r{254}\r{300}\r{20000}\showthe\sfcode`a \ifx\f\undefined\else\show\f\showthe\fontdimen2\f\fi\end";
        let sandbox = Sandbox::new()
            .file("set.tex", format!("\\input plain {assignments}\n"))
            .file("report.tex", report)
            .file("direct.tex", r"\input set \input report")
            .file("own.tex", r"\input set \dump");
        let shown = |log: &str| sandbox.text(log).split_once("\nfrom here").unwrap().1.rsplit_once("l.3").unwrap().0.to_owned();
        sandbox.classic("pdftex", &["-ini", "-etex", "-interaction=batchmode", "direct"]);
        sandbox.classic("pdftex", &["-ini", "-etex", "-interaction=batchmode", "own"]).succeeds();
        sandbox.classic("pdftex", &["-fmt=own", "-interaction=batchmode", "report"]);
        prop_assert_eq!(shown("direct.log"), shown("report.log"));
    }
}
