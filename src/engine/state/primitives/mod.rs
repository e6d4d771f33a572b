//! The one table of primitives: name, command, and the dialect that brings it.

mod etex;
mod pdftex;
mod tex;
mod xetex;

use super::Dialects;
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
pub fn name_of(command: Command, dialects: Dialects) -> Option<&'static str> {
    COMMANDS
        .iter()
        .filter(|(dialect, _)| dialects.has(*dialect))
        .flat_map(|(_, rows)| *rows)
        .find(|row| row.1 == command)
        .map(|row| row.0)
}

const COMMANDS: [(Dialect, &[(&str, Command)]); 6] = [
    (Dialect::Tex, tex::TEX),
    (Dialect::ETex, etex::ETEX),
    (Dialect::EncTex, etex::ENCTEX),
    (Dialect::Shared, pdftex::SHARED),
    (Dialect::PdfTex, pdftex::PDFTEX),
    (Dialect::XeTex, xetex::XETEX),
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
        let manual = include_str!("../../../../docs/primitives.md");
        for (dialect, _) in COMMANDS {
            let paragraph = paragraph(dialect);
            assert!(
                manual.contains(&format!("\n\n{paragraph}")),
                "docs/primitives.md needs:\n{paragraph}"
            );
        }
    }
}
