//! TeX's named parameters. Each is declared here once, with its name and the dialect that
//! brings it.

use serde::{Deserialize, Serialize};

/// A set of primitives. The extensions are switched on independently of each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Tex,
    ETex,
    EncTex,
    PdfTex,
    XeTex,
    /// What pdfTeX and XeTeX both have, under the same names.
    Shared,
}

macro_rules! parameters {
    ($($(#[$doc:meta])* $kind:ident { $($dialect:ident: [$($variant:ident $name:literal,)*])* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub enum $kind { $($($variant,)*)* }

        impl $kind {
            /// In the order of the variants.
            pub const ALL: &[(Self, &str, Dialect)] = &[$($((Self::$variant, $name, Dialect::$dialect),)*)*];

            pub fn name(self) -> &'static str {
                Self::ALL[self as usize].1
            }
        }
    )*};
}

parameters! {
    /// The integer parameters.
    IntParam {
        Tex: [
            Pretolerance "pretolerance", Tolerance "tolerance", LinePenalty "linepenalty",
            HyphenPenalty "hyphenpenalty", ExHyphenPenalty "exhyphenpenalty",
            ClubPenalty "clubpenalty", WidowPenalty "widowpenalty",
            DisplayWidowPenalty "displaywidowpenalty", BrokenPenalty "brokenpenalty",
            BinOpPenalty "binoppenalty", RelPenalty "relpenalty",
            PreDisplayPenalty "predisplaypenalty", PostDisplayPenalty "postdisplaypenalty",
            InterLinePenalty "interlinepenalty", DoubleHyphenDemerits "doublehyphendemerits",
            FinalHyphenDemerits "finalhyphendemerits", AdjDemerits "adjdemerits", Mag "mag",
            DelimiterFactor "delimiterfactor", Looseness "looseness", Time "time", Day "day",
            Month "month", Year "year", ShowBoxBreadth "showboxbreadth",
            ShowBoxDepth "showboxdepth", HBadness "hbadness", VBadness "vbadness",
            Pausing "pausing", TracingOnline "tracingonline", TracingMacros "tracingmacros",
            TracingStats "tracingstats", TracingParagraphs "tracingparagraphs",
            TracingPages "tracingpages", TracingOutput "tracingoutput",
            TracingLostChars "tracinglostchars", TracingCommands "tracingcommands",
            TracingRestores "tracingrestores", UcHyph "uchyph", OutputPenalty "outputpenalty",
            MaxDeadCycles "maxdeadcycles", HangAfter "hangafter", FloatingPenalty "floatingpenalty",
            GlobalDefs "globaldefs", Fam "fam", EscapeChar "escapechar",
            DefaultHyphenChar "defaulthyphenchar", DefaultSkewChar "defaultskewchar",
            EndLineChar "endlinechar", NewLineChar "newlinechar", Language "language",
            LeftHyphenMin "lefthyphenmin", RightHyphenMin "righthyphenmin",
            HoldingInserts "holdinginserts", ErrorContextLines "errorcontextlines",
        ]
        ETex: [
            TracingAssigns "tracingassigns", TracingGroups "tracinggroups", TracingIfs "tracingifs",
            TracingScanTokens "tracingscantokens", TracingNesting "tracingnesting",
            PreDisplayDirection "predisplaydirection", LastLineFit "lastlinefit",
            SavingVDiscards "savingvdiscards", SavingHyphCodes "savinghyphcodes",
            TexXetState "TeXXeTstate",
        ]
        EncTex: [
            MubyteIn "mubytein", MubyteOut "mubyteout", MubyteLog "mubytelog",
            SpecialOut "specialout",
        ]
        Shared: [
            TracingStackLevels "tracingstacklevels", ParTokenContext "partokencontext",
            ShowStream "showstream", Synctex "synctex",
        ]
        XeTex: [
            SuppressFontNotFoundError "suppressfontnotfounderror",
            XeTexDashBreakState "XeTeXdashbreakstate",
            XeTexGenerateActualText "XeTeXgenerateactualtext",
            XeTexHyphenatableLength "XeTeXhyphenatablelength",
            XeTexInputNormalization "XeTeXinputnormalization",
            XeTexInterCharTokenState "XeTeXinterchartokenstate",
            XeTexInterwordSpaceShaping "XeTeXinterwordspaceshaping",
            XeTexLineBreakPenalty "XeTeXlinebreakpenalty", XeTexProtrudeChars "XeTeXprotrudechars",
            XeTexTracingFonts "XeTeXtracingfonts", XeTexUpwardsMode "XeTeXupwardsmode",
            XeTexUseGlyphMetrics "XeTeXuseglyphmetrics",
        ]
        PdfTex: [
            IgnorePrimitiveError "ignoreprimitiveerror", PdfOutput "pdfoutput",
            PdfCompressLevel "pdfcompresslevel", PdfObjCompressLevel "pdfobjcompresslevel",
            PdfDecimalDigits "pdfdecimaldigits", PdfMoveChars "pdfmovechars",
            PdfImageResolution "pdfimageresolution", PdfPkResolution "pdfpkresolution",
            PdfUniqueResName "pdfuniqueresname",
            PdfOptionAlwaysUsePdfPageBox "pdfoptionalwaysusepdfpagebox",
            PdfOptionPdfInclusionErrorLevel "pdfoptionpdfinclusionerrorlevel",
            PdfMajorVersion "pdfmajorversion", PdfMinorVersion "pdfminorversion",
            PdfForcePageBox "pdfforcepagebox", PdfPageBox "pdfpagebox",
            PdfInclusionErrorLevel "pdfinclusionerrorlevel", PdfGamma "pdfgamma",
            PdfImageGamma "pdfimagegamma", PdfImageHicolor "pdfimagehicolor",
            PdfImageApplyGamma "pdfimageapplygamma", PdfAdjustSpacing "pdfadjustspacing",
            PdfProtrudeChars "pdfprotrudechars", PdfTracingFonts "pdftracingfonts",
            PdfAdjustInterwordGlue "pdfadjustinterwordglue", PdfPrependKern "pdfprependkern",
            PdfAppendKern "pdfappendkern", PdfGenToUnicode "pdfgentounicode",
            PdfDraftMode "pdfdraftmode", PdfInclusionCopyFonts "pdfinclusioncopyfonts",
            PdfSuppressWarningDupDest "pdfsuppresswarningdupdest",
            PdfSuppressWarningDupMap "pdfsuppresswarningdupmap",
            PdfSuppressWarningPageGroup "pdfsuppresswarningpagegroup",
            PdfInfoOmitDate "pdfinfoomitdate", PdfSuppressPtexInfo "pdfsuppressptexinfo",
            PdfOmitCharset "pdfomitcharset", PdfOmitInfoDict "pdfomitinfodict",
            PdfOmitProcSet "pdfomitprocset", PdfPtexUseUnderscore "pdfptexuseunderscore",
        ]
    }
    /// The dimension parameters.
    DimenParam {
        Tex: [
            ParIndent "parindent", MathSurround "mathsurround", LineSkipLimit "lineskiplimit",
            HSize "hsize", VSize "vsize", MaxDepth "maxdepth", SplitMaxDepth "splitmaxdepth",
            BoxMaxDepth "boxmaxdepth", HFuzz "hfuzz", VFuzz "vfuzz",
            DelimiterShortfall "delimitershortfall", NullDelimiterSpace "nulldelimiterspace",
            ScriptSpace "scriptspace", PreDisplaySize "predisplaysize", DisplayWidth "displaywidth",
            DisplayIndent "displayindent", OverfullRule "overfullrule", HangIndent "hangindent",
            HOffset "hoffset", VOffset "voffset", EmergencyStretch "emergencystretch",
        ]
        Shared: [
            PdfPageWidth "pdfpagewidth", PdfPageHeight "pdfpageheight",
        ]
        PdfTex: [
            PdfHOrigin "pdfhorigin", PdfVOrigin "pdfvorigin", PdfLinkMargin "pdflinkmargin",
            PdfDestMargin "pdfdestmargin", PdfThreadMargin "pdfthreadmargin",
            PdfFirstLineHeight "pdffirstlineheight", PdfLastLineDepth "pdflastlinedepth",
            PdfEachLineHeight "pdfeachlineheight", PdfEachLineDepth "pdfeachlinedepth",
            PdfIgnoredDimen "pdfignoreddimen", PdfPxDimen "pdfpxdimen",
        ]
    }
    /// The glue parameters. Those in `mu` are math glue.
    #[expect(clippy::enum_variant_names, reason = "these are TeX's names")]
    GlueParam {
        Tex: [
            LineSkip "lineskip", BaselineSkip "baselineskip", ParSkip "parskip",
            AboveDisplaySkip "abovedisplayskip", BelowDisplaySkip "belowdisplayskip",
            AboveDisplayShortSkip "abovedisplayshortskip",
            BelowDisplayShortSkip "belowdisplayshortskip", LeftSkip "leftskip",
            RightSkip "rightskip", TopSkip "topskip", SplitTopSkip "splittopskip",
            TabSkip "tabskip", SpaceSkip "spaceskip", XSpaceSkip "xspaceskip",
            ParFillSkip "parfillskip", ThinMuSkip "thinmuskip", MedMuSkip "medmuskip",
            ThickMuSkip "thickmuskip",
        ]
        XeTex: [
            XeTexLineBreakSkip "XeTeXlinebreakskip",
        ]
    }
    /// The token list parameters.
    TokensParam {
        Tex: [
            Output "output", EveryPar "everypar", EveryMath "everymath",
            EveryDisplay "everydisplay", EveryHBox "everyhbox", EveryVBox "everyvbox",
            EveryJob "everyjob", EveryCr "everycr", ErrHelp "errhelp",
        ]
        ETex: [
            EveryEof "everyeof",
        ]
        PdfTex: [
            PdfPagesAttr "pdfpagesattr", PdfPageAttr "pdfpageattr",
            PdfPageResources "pdfpageresources", PdfPkMode "pdfpkmode",
        ]
    }
}

impl GlueParam {
    pub fn is_math(self) -> bool {
        matches!(self, Self::ThinMuSkip | Self::MedMuSkip | Self::ThickMuSkip)
    }
}
