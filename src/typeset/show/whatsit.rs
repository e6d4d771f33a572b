//! The line of a whatsit in a box display.

use super::{ListPrinter, show_text};
use crate::base::printer::Printer;
use crate::typeset::picture::PictureKind;
use crate::typeset::{ShowHost, Whatsit};

impl<H: ShowHost> ListPrinter<'_, H> {
    pub(super) fn whatsit(&mut self, whatsit: &Whatsit) {
        let out = self.host.printer();
        match whatsit {
            Whatsit::Open { stream, name } => {
                show_stream(out, "openout", *stream);
                let mut name = [&name.area[..], &name.name, &name.extension].concat();
                name.retain(|&byte| byte != b'"');
                let quote = if name.contains(&b' ') { "\"" } else { "" };
                write!(out, "={quote}");
                out.print_bytes(&name);
                out.print(quote);
            }
            Whatsit::Write { stream, text } => {
                show_stream(out, "write", *stream);
                if text.mubyte_out != 0 {
                    write!(out, "<{}>", text.mubyte_out);
                }
                show_text(self.host, &text.tokens);
            }
            Whatsit::Close { stream } => show_stream(out, "closeout", *stream),
            Whatsit::Special(text) => {
                out.print_esc("special");
                match text.special_out {
                    0 => {}
                    mode @ (2 | 3) => write!(out, "<{mode}:{}>", text.mubyte_out),
                    mode => write!(out, "<{mode}>"),
                }
                show_text(self.host, &text.tokens);
            }
            Whatsit::Language(language) => {
                out.print_esc("setlanguage");
                write!(
                    out,
                    "{} (hyphenmin {},{})",
                    language.number, language.left_min, language.right_min
                );
            }
            Whatsit::SavePosition => out.print_esc("pdfsavepos"),
            Whatsit::Picture(picture) => {
                out.print_esc(match picture.kind {
                    PictureKind::Raster => "XeTeXpicfile",
                    PictureKind::PdfPage { .. } => "XeTeXpdffile",
                });
                out.print(" \"");
                out.print_raw(picture.path.as_bytes());
                out.print("\"");
            }
            Whatsit::Pdf(node) => node.show(self.host),
        }
    }
}

fn show_stream(out: &mut Printer, command: &str, stream: u8) {
    out.print_esc(command);
    match stream {
        ..16 => out.print_int(stream),
        16 => out.print("*"),
        _ => out.print("-"),
    }
}
