//! Which format builds a document: the call has the first word, then the source, then the
//! latexmkrc.

use super::detect::{self, Markup};
use super::formats::Formats;
use super::messages::{Fallible, Message};
use super::{Product, Request, context};
use crate::base::path::TexPath;
use crate::engine::Program;
use crate::system::Files;

/// The formats of the tree that are not for LaTeX.
const PLAIN_FORMATS: [&str; 9] = [
    "tex",
    "etex",
    "pdftex",
    "pdfetex",
    "amstex",
    "csplain",
    "pdfcsplain",
    "mex",
    "pdfmex",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Format {
    pub name: String,
    pub program: Program,
    /// Nothing in the call or the source spoke for it.
    pub is_guess: bool,
    /// It is LaTeX, and nothing has said for which engine.
    pub may_need_unicode: bool,
}

pub fn markup_of(request: &Request, text: &[u8], files: &mut Files) -> Markup {
    let tex = &request.tex;
    let named = tex.format.as_ref().map(|name| TexPath::new(name).shown());
    let exists =
        |name: &str| name == "plain" || Formats::program_of(name.as_bytes(), files).is_some();

    match named.or_else(|| tex.program_name.clone()) {
        Some(name) => Markup::Named(name),
        None if tex.ini => Markup::Plain,
        None => detect::markup(text, exists),
    }
}

impl Format {
    pub fn choose(request: &Request, markup: &Markup, files: &mut Files) -> Fallible<Self> {
        let tex = &request.tex;
        let wants_pdf = request.product == Some(Product::Pdf);
        if tex.ini && *markup == Markup::Plain {
            return Ok(Self::for_dumping(tex.etex || wants_pdf));
        }

        let of_project = request
            .project
            .usual_format
            .as_deref()
            .filter(|name| match markup {
                Markup::Latex => !PLAIN_FORMATS.contains(name),
                Markup::Plain => !name.contains("latex"),
                _ => false,
            });
        let name = of_project.unwrap_or_else(|| match markup {
            Markup::Named(name)
                if name == "plain" && Formats::program_of(b"plain", files).is_none() =>
            {
                "tex"
            }
            Markup::Named(name) => name.strip_suffix(".fmt").unwrap_or(name),
            Markup::Latex => "latex",
            Markup::LuaLatex { .. } => "xelatex",
            Markup::Texinfo => "etex",
            Markup::AmsTex => "amstex",
            Markup::Opmac => "csplain",
            Markup::Context => context::FORMAT,
            Markup::Plain if tex.synctex.is_some() && !wants_pdf => "etex",
            Markup::Plain | Markup::Foreign { .. } | Markup::LaterContext => "tex",
        });

        Ok(Self {
            is_guess: *markup == Markup::Plain,
            may_need_unicode: *markup == Markup::Latex && of_project.is_none(),
            ..Self::called(name, wants_pdf, files)?
        })
    }

    /// None is loaded, so this only chooses the program.
    fn for_dumping(is_extended: bool) -> Self {
        let (name, program) = match is_extended {
            true => ("pdftex", Program::PdfTex),
            false => ("tex", Program::Tex),
        };
        Self {
            name: name.to_owned(),
            program,
            is_guess: false,
            may_need_unicode: false,
        }
    }

    /// The format `name`, or with `wants_pdf` its sibling that makes PDF.
    pub fn called(name: &str, wants_pdf: bool, files: &mut Files) -> Fallible<Self> {
        let name = match name {
            "tex" | "etex" if wants_pdf => "pdftex".to_owned(),
            "latex" | "latex-dev" | "csplain" | "cslatex" | "mex" if wants_pdf => {
                format!("pdf{name}")
            }
            _ => name.to_owned(),
        };

        let refusal = match Formats::program_of(name.as_bytes(), files) {
            Some(Program::Tex) if wants_pdf => Message::error(format!("the format {name} cannot make PDF"))
                .with_help("dump it again with `rtex --ini --etex`, which has pdfTeX's primitives"),
            Some(program) => {
                return Ok(Self {
                    name,
                    program,
                    is_guess: false,
may_need_unicode: false,
                });
            }

            None if name.starts_with("lua") => Message::needs_engine("LuaTeX"),
            None => Message::error(format!("there is no format called {name}"))
                .with_help("the usual ones are tex, etex, pdftex, latex, pdflatex, xetex, xelatex, amstex, csplain, pdfcsplain and cont-en"),
        };
        Err(refusal.into())
    }
}
