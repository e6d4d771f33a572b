//! The one table of primitives: name, command, and the dialect that brings it.

use super::command::*;
use super::slots::{CodeTable, GlueSlot, Shape, TokensSlot, WordSlot};
use crate::base::parameters::{Dialect, DimenParam, GlueParam, IntParam, TokensParam};
use crate::font::FontId;

use Command as C;

/// Every primitive. Where two names share a command, the one that `\meaning` shows comes
/// first.
pub fn all() -> impl Iterator<Item = (&'static str, Command, Dialect)> {
    let ints = IntParam::ALL
        .iter()
        .map(|&(param, name, dialect)| (name, C::Int(WordSlot::int(param)), dialect));
    let dimens = DimenParam::ALL
        .iter()
        .map(|&(param, name, dialect)| (name, C::Dimen(WordSlot::dimen(param)), dialect));

    let glues = GlueParam::ALL.iter().map(|&(param, name, dialect)| {
        let slot = GlueSlot::param(param);
        (
            name,
            if param.is_math() {
                C::MuGlue(slot)
            } else {
                C::Glue(slot)
            },
            dialect,
        )
    });

    let lists = TokensParam::ALL
        .iter()
        .map(|&(param, name, dialect)| (name, C::Tokens(TokensSlot::param(param)), dialect));
    let commands = COMMANDS.iter().flat_map(|&(dialect, rows)| {
        rows.iter()
            .map(move |&(name, command)| (name, command, dialect))
    });
    ints.chain(dimens).chain(glues).chain(lists).chain(commands)
}

/// The name of a primitive that is no parameter.
pub fn name_of(command: Command) -> Option<&'static str> {
    COMMANDS
        .iter()
        .flat_map(|(_, rows)| *rows)
        .find(|row| row.1 == command)
        .map(|row| row.0)
}

const COMMANDS: [(Dialect, &[(&str, Command)]); 4] = [
    (Dialect::Tex, TEX),
    (Dialect::ETex, ETEX),
    (Dialect::EncTex, ENCTEX),
    (Dialect::PdfTex, PDFTEX),
];

const TEX: &[(&str, Command)] = &[
    (" ", C::ControlSpace),
    ("-", C::DiscretionaryHyphen),
    ("/", C::ItalicCorrection),
    ("relax", C::Relax),
    ("par", C::Par),
    ("end", C::End { dump: false }),
    ("dump", C::End { dump: true }),
    ("expandafter", C::ExpandAfter),
    ("noexpand", C::NoExpand),
    ("csname", C::CsName),
    ("endcsname", C::EndCsName),
    ("input", C::Input(InputCommand::Input)),
    ("endinput", C::Input(InputCommand::EndInput)),
    ("the", C::The(TheCommand::The)),
    ("if", C::If(Test::Char)),
    ("ifcat", C::If(Test::Cat)),
    ("ifnum", C::If(Test::Num)),
    ("ifdim", C::If(Test::Dim)),
    ("ifodd", C::If(Test::Odd)),
    ("ifvmode", C::If(Test::VMode)),
    ("ifhmode", C::If(Test::HMode)),
    ("ifmmode", C::If(Test::MMode)),
    ("ifinner", C::If(Test::Inner)),
    ("ifvoid", C::If(Test::Void)),
    ("ifhbox", C::If(Test::HBox)),
    ("ifvbox", C::If(Test::VBox)),
    ("ifx", C::If(Test::X)),
    ("ifeof", C::If(Test::Eof)),
    ("iftrue", C::If(Test::True)),
    ("iffalse", C::If(Test::False)),
    ("ifcase", C::If(Test::Case)),
    ("fi", C::EndBranch(BranchEnd::Fi)),
    ("else", C::EndBranch(BranchEnd::Else)),
    ("or", C::EndBranch(BranchEnd::Or)),
    ("number", C::Convert(Conversion::Number)),
    ("romannumeral", C::Convert(Conversion::RomanNumeral)),
    ("string", C::Convert(Conversion::String)),
    ("meaning", C::Convert(Conversion::Meaning)),
    ("fontname", C::Convert(Conversion::FontName)),
    ("jobname", C::Convert(Conversion::JobName)),
    (
        "topmark",
        C::PageMark {
            kind: MarkKind::Top,
            has_class: false,
        },
    ),
    (
        "firstmark",
        C::PageMark {
            kind: MarkKind::First,
            has_class: false,
        },
    ),
    (
        "botmark",
        C::PageMark {
            kind: MarkKind::Bottom,
            has_class: false,
        },
    ),
    (
        "splitfirstmark",
        C::PageMark {
            kind: MarkKind::SplitFirst,
            has_class: false,
        },
    ),
    (
        "splitbotmark",
        C::PageMark {
            kind: MarkKind::SplitBottom,
            has_class: false,
        },
    ),
    ("mark", C::Mark { has_class: false }),
    ("span", C::Span),
    ("cr", C::EndRow { optional: false }),
    ("crcr", C::EndRow { optional: true }),
    ("halign", C::HAlign),
    ("valign", C::VAlign),
    ("noalign", C::NoAlign),
    ("omit", C::Omit),
    ("char", C::Char),
    ("mathchar", C::MathChar),
    ("delimiter", C::Delimiter),
    ("accent", C::Accent),
    ("mathaccent", C::MathAccent),
    ("radical", C::Radical),
    ("discretionary", C::Discretionary),
    ("noboundary", C::NoBoundary),
    ("show", C::Show(Show::Meaning)),
    ("showbox", C::Show(Show::Box)),
    ("showthe", C::Show(Show::The)),
    ("showlists", C::Show(Show::Lists)),
    ("box", C::MakeBox(BoxSource::Box)),
    ("copy", C::MakeBox(BoxSource::Copy)),
    ("lastbox", C::MakeBox(BoxSource::LastBox)),
    ("vsplit", C::MakeBox(BoxSource::VSplit)),
    ("vtop", C::MakeBox(BoxSource::VTop)),
    ("vbox", C::MakeBox(BoxSource::VBox)),
    ("hbox", C::MakeBox(BoxSource::HBox)),
    ("moveleft", C::MoveSideways { left: true }),
    ("moveright", C::MoveSideways { left: false }),
    ("raise", C::MoveVertically { up: true }),
    ("lower", C::MoveVertically { up: false }),
    ("unhbox", C::UnHBox(Unpack::Box)),
    ("unhcopy", C::UnHBox(Unpack::Copy)),
    ("unvbox", C::UnVBox(Unpack::Box)),
    ("unvcopy", C::UnVBox(Unpack::Copy)),
    ("unpenalty", C::Remove(Removal::Penalty)),
    ("unkern", C::Remove(Removal::Kern)),
    ("unskip", C::Remove(Removal::Glue)),
    ("hskip", C::HSkip(Skip::Given)),
    ("hfil", C::HSkip(Skip::Fil)),
    ("hfill", C::HSkip(Skip::Fill)),
    ("hss", C::HSkip(Skip::Ss)),
    ("hfilneg", C::HSkip(Skip::FilNeg)),
    ("vskip", C::VSkip(Skip::Given)),
    ("vfil", C::VSkip(Skip::Fil)),
    ("vfill", C::VSkip(Skip::Fill)),
    ("vss", C::VSkip(Skip::Ss)),
    ("vfilneg", C::VSkip(Skip::FilNeg)),
    ("mskip", C::MSkip),
    ("kern", C::Kern),
    ("mkern", C::MKern),
    ("penalty", C::Penalty),
    ("shipout", C::ShipOut),
    ("vrule", C::VRule),
    ("hrule", C::HRule),
    ("insert", C::Insert),
    ("vadjust", C::VAdjust),
    ("leaders", C::Leaders(LeaderStyle::Aligned)),
    ("cleaders", C::Leaders(LeaderStyle::Centered)),
    ("xleaders", C::Leaders(LeaderStyle::Expanded)),
    ("ignorespaces", C::IgnoreSpaces),
    ("afterassignment", C::AfterAssignment),
    ("aftergroup", C::AfterGroup),
    ("begingroup", C::BeginSemiSimpleGroup),
    ("endgroup", C::EndSemiSimpleGroup),
    ("indent", C::StartParagraph(ParagraphStart::Indent)),
    ("noindent", C::StartParagraph(ParagraphStart::NoIndent)),
    ("eqno", C::EquationNumber { left: false }),
    ("leqno", C::EquationNumber { left: true }),
    ("mathchoice", C::MathChoice),
    ("nonscript", C::NonScript),
    ("vcenter", C::VCenter),
    ("left", C::Fence(Fence::Left)),
    ("right", C::Fence(Fence::Right)),
    ("mathord", C::MathComponent(MathComponent::Ord)),
    ("mathop", C::MathComponent(MathComponent::Op)),
    ("mathbin", C::MathComponent(MathComponent::Bin)),
    ("mathrel", C::MathComponent(MathComponent::Rel)),
    ("mathopen", C::MathComponent(MathComponent::Open)),
    ("mathclose", C::MathComponent(MathComponent::Close)),
    ("mathpunct", C::MathComponent(MathComponent::Punct)),
    ("mathinner", C::MathComponent(MathComponent::Inner)),
    ("underline", C::MathComponent(MathComponent::Underline)),
    ("overline", C::MathComponent(MathComponent::Overline)),
    ("displaylimits", C::LimitSwitch(LimitSwitch::DisplayLimits)),
    ("limits", C::LimitSwitch(LimitSwitch::Limits)),
    ("nolimits", C::LimitSwitch(LimitSwitch::NoLimits)),
    ("displaystyle", C::MathStyle(StyleCommand::Display)),
    ("textstyle", C::MathStyle(StyleCommand::Text)),
    ("scriptstyle", C::MathStyle(StyleCommand::Script)),
    (
        "scriptscriptstyle",
        C::MathStyle(StyleCommand::ScriptScript),
    ),
    (
        "above",
        C::Fraction {
            kind: FractionCommand::Above,
            with_delimiters: false,
        },
    ),
    (
        "over",
        C::Fraction {
            kind: FractionCommand::Over,
            with_delimiters: false,
        },
    ),
    (
        "atop",
        C::Fraction {
            kind: FractionCommand::Atop,
            with_delimiters: false,
        },
    ),
    (
        "abovewithdelims",
        C::Fraction {
            kind: FractionCommand::Above,
            with_delimiters: true,
        },
    ),
    (
        "overwithdelims",
        C::Fraction {
            kind: FractionCommand::Over,
            with_delimiters: true,
        },
    ),
    (
        "atopwithdelims",
        C::Fraction {
            kind: FractionCommand::Atop,
            with_delimiters: true,
        },
    ),
    ("lowercase", C::ChangeCase(CodeTable::Lowercase)),
    ("uppercase", C::ChangeCase(CodeTable::Uppercase)),
    ("message", C::Message { error: false }),
    ("errmessage", C::Message { error: true }),
    ("openin", C::OpenIn),
    ("closein", C::CloseIn),
    ("read", C::Read { verbatim: false }),
    ("openout", C::Extension(Extension::OpenOut)),
    ("write", C::Extension(Extension::Write)),
    ("closeout", C::Extension(Extension::CloseOut)),
    ("special", C::Extension(Extension::Special)),
    ("immediate", C::Extension(Extension::Immediate)),
    ("setlanguage", C::Extension(Extension::SetLanguage)),
    ("lastpenalty", C::Inquiry(Inquiry::LastPenalty)),
    ("lastkern", C::Inquiry(Inquiry::LastKern)),
    ("lastskip", C::Inquiry(Inquiry::LastSkip)),
    ("inputlineno", C::Inquiry(Inquiry::InputLineNumber)),
    ("badness", C::Inquiry(Inquiry::Badness)),
    ("toks", C::TokensRegister),
    ("fontdimen", C::FontDimen),
    ("spacefactor", C::SpaceFactor),
    ("prevdepth", C::PrevDepth),
    ("prevgraf", C::PrevGraf),
    ("parshape", C::Shape(Shape::Paragraph)),
    ("nullfont", C::SelectFont(FontId::NULL)),
    ("font", C::Font),
    ("hyphenchar", C::FontInt(FontInt::HyphenChar)),
    ("skewchar", C::FontInt(FontInt::SkewChar)),
    ("pagegoal", C::PageDimen(PageDimen::Goal)),
    ("pagetotal", C::PageDimen(PageDimen::Total)),
    ("pagestretch", C::PageDimen(PageDimen::Stretch)),
    ("pagefilstretch", C::PageDimen(PageDimen::FilStretch)),
    ("pagefillstretch", C::PageDimen(PageDimen::FillStretch)),
    ("pagefilllstretch", C::PageDimen(PageDimen::FilllStretch)),
    ("pageshrink", C::PageDimen(PageDimen::Shrink)),
    ("pagedepth", C::PageDimen(PageDimen::Depth)),
    ("deadcycles", C::PageInt(PageInt::DeadCycles)),
    ("insertpenalties", C::PageInt(PageInt::InsertPenalties)),
    ("wd", C::BoxDimen(BoxDimen::Width)),
    ("ht", C::BoxDimen(BoxDimen::Height)),
    ("dp", C::BoxDimen(BoxDimen::Depth)),
    ("catcode", C::Code(CodeTable::Category)),
    ("lccode", C::Code(CodeTable::Lowercase)),
    ("uccode", C::Code(CodeTable::Uppercase)),
    ("sfcode", C::Code(CodeTable::SpaceFactor)),
    ("mathcode", C::Code(CodeTable::Math)),
    ("delcode", C::Code(CodeTable::Delimiter)),
    ("textfont", C::Family(FamilySize::Text)),
    ("scriptfont", C::Family(FamilySize::Script)),
    ("scriptscriptfont", C::Family(FamilySize::ScriptScript)),
    ("count", C::Register(Quantity::Int)),
    ("dimen", C::Register(Quantity::Dimen)),
    ("skip", C::Register(Quantity::Glue)),
    ("muskip", C::Register(Quantity::MuGlue)),
    ("advance", C::Arithmetic(Arithmetic::Advance)),
    ("multiply", C::Arithmetic(Arithmetic::Multiply)),
    ("divide", C::Arithmetic(Arithmetic::Divide)),
    ("long", C::Prefix(Prefix::Long)),
    ("outer", C::Prefix(Prefix::Outer)),
    ("global", C::Prefix(Prefix::Global)),
    ("let", C::Let),
    ("futurelet", C::FutureLet),
    ("setbox", C::SetBox),
    ("hyphenation", C::Hyphenation),
    ("patterns", C::Patterns),
    ("chardef", C::Shorthand(Shorthand::Char)),
    ("mathchardef", C::Shorthand(Shorthand::MathChar)),
    ("countdef", C::Shorthand(Shorthand::Count)),
    ("dimendef", C::Shorthand(Shorthand::Dimen)),
    ("skipdef", C::Shorthand(Shorthand::Skip)),
    ("muskipdef", C::Shorthand(Shorthand::MuSkip)),
    ("toksdef", C::Shorthand(Shorthand::Toks)),
    (
        "def",
        C::Def {
            global: false,
            expand: false,
        },
    ),
    (
        "gdef",
        C::Def {
            global: true,
            expand: false,
        },
    ),
    (
        "edef",
        C::Def {
            global: false,
            expand: true,
        },
    ),
    (
        "xdef",
        C::Def {
            global: true,
            expand: true,
        },
    ),
    ("batchmode", C::Interaction(InteractionCommand::Batch)),
    ("nonstopmode", C::Interaction(InteractionCommand::Nonstop)),
    ("scrollmode", C::Interaction(InteractionCommand::Scroll)),
    (
        "errorstopmode",
        C::Interaction(InteractionCommand::ErrorStop),
    ),
];

const ETEX: &[(&str, Command)] = &[
    ("unless", C::Unless),
    ("scantokens", C::Input(InputCommand::ScanTokens)),
    ("eTeXrevision", C::Convert(Conversion::ETexRevision)),
    ("readline", C::Read { verbatim: true }),
    ("protected", C::Prefix(Prefix::Protected)),
    ("middle", C::Fence(Fence::Middle)),
    ("interactionmode", C::PageInt(PageInt::InteractionMode)),
    ("unexpanded", C::The(TheCommand::Unexpanded)),
    ("detokenize", C::The(TheCommand::Detokenize)),
    ("ifdefined", C::If(Test::Defined)),
    ("ifcsname", C::If(Test::CsName)),
    ("iffontchar", C::If(Test::FontChar)),
    (
        "topmarks",
        C::PageMark {
            kind: MarkKind::Top,
            has_class: true,
        },
    ),
    (
        "firstmarks",
        C::PageMark {
            kind: MarkKind::First,
            has_class: true,
        },
    ),
    (
        "botmarks",
        C::PageMark {
            kind: MarkKind::Bottom,
            has_class: true,
        },
    ),
    (
        "splitfirstmarks",
        C::PageMark {
            kind: MarkKind::SplitFirst,
            has_class: true,
        },
    ),
    (
        "splitbotmarks",
        C::PageMark {
            kind: MarkKind::SplitBottom,
            has_class: true,
        },
    ),
    ("marks", C::Mark { has_class: true }),
    ("showgroups", C::Show(Show::Groups)),
    ("showtokens", C::Show(Show::Tokens)),
    ("showifs", C::Show(Show::Ifs)),
    ("pagediscards", C::UnVBox(Unpack::PageDiscards)),
    ("splitdiscards", C::UnVBox(Unpack::SplitDiscards)),
    ("beginL", C::Direction(Direction::BeginL)),
    ("endL", C::Direction(Direction::EndL)),
    ("beginR", C::Direction(Direction::BeginR)),
    ("endR", C::Direction(Direction::EndR)),
    ("lastnodetype", C::Inquiry(Inquiry::LastNodeType)),
    ("eTeXversion", C::Inquiry(Inquiry::ETexVersion)),
    ("currentgrouplevel", C::Inquiry(Inquiry::CurrentGroupLevel)),
    ("currentgrouptype", C::Inquiry(Inquiry::CurrentGroupType)),
    ("currentiflevel", C::Inquiry(Inquiry::CurrentIfLevel)),
    ("currentiftype", C::Inquiry(Inquiry::CurrentIfType)),
    ("currentifbranch", C::Inquiry(Inquiry::CurrentIfBranch)),
    ("fontcharwd", C::Inquiry(Inquiry::FontCharWidth)),
    ("fontcharht", C::Inquiry(Inquiry::FontCharHeight)),
    ("fontchardp", C::Inquiry(Inquiry::FontCharDepth)),
    ("fontcharic", C::Inquiry(Inquiry::FontCharItalic)),
    ("parshapelength", C::Inquiry(Inquiry::ParShapeLength)),
    ("parshapeindent", C::Inquiry(Inquiry::ParShapeIndent)),
    ("parshapedimen", C::Inquiry(Inquiry::ParShapeDimen)),
    ("gluestretch", C::Inquiry(Inquiry::GlueStretch)),
    ("glueshrink", C::Inquiry(Inquiry::GlueShrink)),
    ("gluestretchorder", C::Inquiry(Inquiry::GlueStretchOrder)),
    ("glueshrinkorder", C::Inquiry(Inquiry::GlueShrinkOrder)),
    ("mutoglue", C::Inquiry(Inquiry::MuToGlue)),
    ("gluetomu", C::Inquiry(Inquiry::GlueToMu)),
    ("numexpr", C::Expression(Quantity::Int)),
    ("dimexpr", C::Expression(Quantity::Dimen)),
    ("glueexpr", C::Expression(Quantity::Glue)),
    ("muexpr", C::Expression(Quantity::MuGlue)),
    ("interlinepenalties", C::Shape(Shape::InterLinePenalties)),
    ("clubpenalties", C::Shape(Shape::ClubPenalties)),
    ("widowpenalties", C::Shape(Shape::WidowPenalties)),
    (
        "displaywidowpenalties",
        C::Shape(Shape::DisplayWidowPenalties),
    ),
];

const ENCTEX: &[(&str, Command)] = &[
    ("mubyte", C::Multibyte),
    ("endmubyte", C::EndMultibyte),
    ("noconvert", C::NoConvert),
    ("xordcode", C::EncodingCode(EncodingTable::Internal)),
    ("xchrcode", C::EncodingCode(EncodingTable::External)),
    ("xprncode", C::EncodingCode(EncodingTable::Printable)),
];

const PDFTEX: &[(&str, Command)] = &[
    ("pdfprimitive", C::UsePrimitive),
    ("partokenname", C::ParTokenName),
    ("quitvmode", C::StartParagraph(ParagraphStart::QuitVMode)),
    ("letterspacefont", C::LetterspaceFont),
    ("pdfcopyfont", C::CopyFont),
    ("pdfnoligatures", C::FontInt(FontInt::NoLigatures)),
    (
        "pdfoptionpdfminorversion",
        C::Int(WordSlot::int(IntParam::PdfMinorVersion)),
    ),
    ("ifincsname", C::If(Test::InCsName)),
    ("ifpdfprimitive", C::If(Test::Primitive)),
    ("ifpdfabsnum", C::If(Test::AbsNum)),
    ("ifpdfabsdim", C::If(Test::AbsDim)),
    ("expanded", C::Convert(Conversion::Expanded)),
    ("pdftexrevision", C::Convert(Conversion::PdfTexRevision)),
    ("pdftexbanner", C::Convert(Conversion::PdfTexBanner)),
    ("pdffontsize", C::Convert(Conversion::FontSize)),
    ("leftmarginkern", C::Convert(Conversion::LeftMarginKern)),
    ("rightmarginkern", C::Convert(Conversion::RightMarginKern)),
    ("pdfinsertht", C::Convert(Conversion::InsertHeight)),
    ("pdfstrcmp", C::Convert(Conversion::StringCompare)),
    ("pdfescapestring", C::Convert(Conversion::EscapeString)),
    ("pdfescapename", C::Convert(Conversion::EscapeName)),
    ("pdfescapehex", C::Convert(Conversion::EscapeHex)),
    ("pdfunescapehex", C::Convert(Conversion::UnescapeHex)),
    ("pdfcreationdate", C::Convert(Conversion::CreationDate)),
    ("pdffilemoddate", C::Convert(Conversion::FileModDate)),
    ("pdffilesize", C::Convert(Conversion::FileSize)),
    ("pdfmdfivesum", C::Convert(Conversion::Md5Sum)),
    ("pdffiledump", C::Convert(Conversion::FileDump)),
    ("pdfmatch", C::Convert(Conversion::Match)),
    ("pdflastmatch", C::Convert(Conversion::LastMatch)),
    ("pdfuniformdeviate", C::Convert(Conversion::UniformDeviate)),
    ("pdfnormaldeviate", C::Convert(Conversion::NormalDeviate)),
    ("pdftexversion", C::Inquiry(Inquiry::PdfTexVersion)),
    ("pdflastxpos", C::Inquiry(Inquiry::LastXPosition)),
    ("pdflastypos", C::Inquiry(Inquiry::LastYPosition)),
    ("pdfelapsedtime", C::Inquiry(Inquiry::ElapsedTime)),
    ("pdfrandomseed", C::Inquiry(Inquiry::RandomSeed)),
    ("pdfshellescape", C::Inquiry(Inquiry::ShellEscape)),
    ("lpcode", C::FontTable(FontTable::Lp)),
    ("rpcode", C::FontTable(FontTable::Rp)),
    ("efcode", C::FontTable(FontTable::Ef)),
    ("tagcode", C::FontTable(FontTable::Tag)),
    ("knbscode", C::FontTable(FontTable::KnBs)),
    ("stbscode", C::FontTable(FontTable::StBs)),
    ("shbscode", C::FontTable(FontTable::ShBs)),
    ("knbccode", C::FontTable(FontTable::KnBc)),
    ("knaccode", C::FontTable(FontTable::KnAc)),
    ("pdfsavepos", C::Extension(Extension::SavePosition)),
    ("pdfresettimer", C::Extension(Extension::ResetTimer)),
    ("pdfsetrandomseed", C::Extension(Extension::SetRandomSeed)),
    ("pdffontname", C::PdfConvert(PdfConversion::FontName)),
    ("pdffontobjnum", C::PdfConvert(PdfConversion::FontObjNum)),
    ("pdfpageref", C::PdfConvert(PdfConversion::PageRef)),
    ("pdfxformname", C::PdfConvert(PdfConversion::XFormName)),
    (
        "pdfcolorstackinit",
        C::PdfConvert(PdfConversion::ColorStackInit),
    ),
    ("pdfximagebbox", C::PdfConvert(PdfConversion::XImageBBox)),
    ("pdflastobj", C::PdfInquiry(PdfInquiry::LastObj)),
    ("pdflastxform", C::PdfInquiry(PdfInquiry::LastXForm)),
    ("pdflastximage", C::PdfInquiry(PdfInquiry::LastXImage)),
    (
        "pdflastximagepages",
        C::PdfInquiry(PdfInquiry::LastXImagePages),
    ),
    (
        "pdflastximagecolordepth",
        C::PdfInquiry(PdfInquiry::LastXImageColorDepth),
    ),
    ("pdflastannot", C::PdfInquiry(PdfInquiry::LastAnnot)),
    ("pdflastlink", C::PdfInquiry(PdfInquiry::LastLink)),
    ("pdfretval", C::PdfInquiry(PdfInquiry::RetVal)),
    ("pdfannot", C::Pdf(PdfCommand::Annot)),
    ("pdfcatalog", C::Pdf(PdfCommand::Catalog)),
    ("pdfcolorstack", C::Pdf(PdfCommand::ColorStack)),
    ("pdfdest", C::Pdf(PdfCommand::Dest)),
    ("pdfendlink", C::Pdf(PdfCommand::EndLink)),
    ("pdfendthread", C::Pdf(PdfCommand::EndThread)),
    ("pdffakespace", C::Pdf(PdfCommand::FakeSpace)),
    ("pdffontattr", C::Pdf(PdfCommand::FontAttr)),
    ("pdffontexpand", C::Pdf(PdfCommand::FontExpand)),
    ("pdfglyphtounicode", C::Pdf(PdfCommand::GlyphToUnicode)),
    ("pdfincludechars", C::Pdf(PdfCommand::IncludeChars)),
    ("pdfinfo", C::Pdf(PdfCommand::Info)),
    (
        "pdfinterwordspaceoff",
        C::Pdf(PdfCommand::InterwordSpaceOff),
    ),
    ("pdfinterwordspaceon", C::Pdf(PdfCommand::InterwordSpaceOn)),
    ("pdfliteral", C::Pdf(PdfCommand::Literal)),
    ("pdfmapfile", C::Pdf(PdfCommand::MapFile)),
    ("pdfmapline", C::Pdf(PdfCommand::MapLine)),
    ("pdfnames", C::Pdf(PdfCommand::Names)),
    (
        "pdfnobuiltintounicode",
        C::Pdf(PdfCommand::NoBuiltinToUnicode),
    ),
    ("pdfobj", C::Pdf(PdfCommand::Obj)),
    ("pdfoutline", C::Pdf(PdfCommand::Outline)),
    ("pdfrefobj", C::Pdf(PdfCommand::RefObj)),
    ("pdfrefxform", C::Pdf(PdfCommand::RefXForm)),
    ("pdfrefximage", C::Pdf(PdfCommand::RefXImage)),
    ("pdfrestore", C::Pdf(PdfCommand::Restore)),
    ("pdfrunninglinkoff", C::Pdf(PdfCommand::RunningLinkOff)),
    ("pdfrunninglinkon", C::Pdf(PdfCommand::RunningLinkOn)),
    ("pdfsave", C::Pdf(PdfCommand::Save)),
    ("pdfsetmatrix", C::Pdf(PdfCommand::SetMatrix)),
    ("pdfsnaprefpoint", C::Pdf(PdfCommand::SnapRefPoint)),
    ("pdfsnapy", C::Pdf(PdfCommand::SnapY)),
    ("pdfsnapycomp", C::Pdf(PdfCommand::SnapYComp)),
    ("pdfspacefont", C::Pdf(PdfCommand::SpaceFont)),
    ("pdfstartlink", C::Pdf(PdfCommand::StartLink)),
    ("pdfstartthread", C::Pdf(PdfCommand::StartThread)),
    ("pdfthread", C::Pdf(PdfCommand::Thread)),
    ("pdftrailer", C::Pdf(PdfCommand::Trailer)),
    ("pdftrailerid", C::Pdf(PdfCommand::TrailerId)),
    ("pdfxform", C::Pdf(PdfCommand::XForm)),
    ("pdfximage", C::Pdf(PdfCommand::XImage)),
];

#[cfg(test)]
mod tests {
    use super::*;

    /// The names of a dialect's primitives in alphabetical order, as a paragraph of
    /// Markdown.
    fn paragraph(dialect: Dialect) -> String {
        let mut names: Vec<_> = all()
            .filter(|row| row.2 == dialect)
            .map(|row| format!("`\\{}`", row.0))
            .collect();
        names.sort_by_key(|name| name.to_lowercase());
        names.chunks(6).map(|line| line.join(" ") + "\n").collect()
    }

    #[test]
    fn the_manual_lists_every_primitive() {
        let manual = include_str!("../../../docs/primitives.md");
        for (dialect, _) in COMMANDS {
            let paragraph = paragraph(dialect);
            assert!(
                manual.contains(&format!("\n\n{paragraph}")),
                "docs/primitives.md needs:\n{paragraph}"
            );
        }
    }
}
