//! Who types for a run, and who watches it.

use crate::base::diagnostic::Diagnostic;
use crate::system::Files;

/// Where typed lines come from.
pub trait Keyboard {
    /// The next line without its end, or `None` when there is no more.
    fn read_line(&mut self) -> Option<Vec<u8>>;
}

impl<I: Iterator<Item = Vec<u8>>> Keyboard for I {
    fn read_line(&mut self) -> Option<Vec<u8>> {
        self.next()
    }
}

/// Follows a pass as it runs.
pub trait Observer {
    /// Each error, warning, `\show`, `\message` and `\write` to the terminal, in any
    /// interaction mode.
    fn report(&mut self, diagnostic: Diagnostic);

    /// `pages` have now been shipped out.
    fn page_shipped(&mut self, pages: u32);

    /// One item of `--stage`, as a whole line without its end.
    fn stage_item(&mut self, line: &[u8]);

    /// Asked once all `\write` files are closed and before the PDF is finished. If the
    /// answer is no, another pass follows, and this one may leave out fonts, images and
    /// the end of the file.
    fn output_is_wanted(&mut self, files: &mut Files) -> bool;
}
