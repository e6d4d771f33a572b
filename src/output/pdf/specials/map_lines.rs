//! Changes to the font map. A line may be in the form of dvips and pdfTeX, or in dvipdfm's own:
//! `tfm encoding font -s slant -e extension`. That one is put into the other.

use super::Outcome;
use super::interpreter::Interpreter;
use super::scanner::Scanner;
use crate::base::path::TexPath;
use crate::output::pdf::host::PdfHost;
use crate::output::pdf::syntax::Syntax;
use crate::system::FileKind;

fn in_dvips_form(line: &[u8]) -> Vec<u8> {
    let mut text = Scanner::new(line);
    let words: Vec<&[u8]> =
        std::iter::from_fn(|| (!text.is_at_end()).then(|| text.field())).collect();
    let name_count = words
        .iter()
        .take_while(|word| !word.starts_with(b"-"))
        .count();
    let (names, options) = words.split_at(name_count);

    let is_dvips = line.contains(&b'<') || line.contains(&b'"') || words.len() == 2;
    let Some(&tfm) = names.first().filter(|_| !is_dvips) else {
        return line.to_vec();
    };

    let mut out = tfm.to_vec();
    for option in options.windows(2) {
        match option {
            [b"-s", amount] => out.put(" \"").put(amount).put(" SlantFont\""),
            [b"-e", amount] => out.put(" \"").put(amount).put(" ExtendFont\""),
            _ => continue,
        };
    }

    let is_given = |name: &&[u8]| !matches!(*name, b"default" | b"none" | b"unicode");
    let encoding = names.get(1).copied().filter(is_given);
    let font = names.get(2).copied().filter(is_given).unwrap_or(tfm);
    for (name, suffix) in encoding
        .map(|name| (name, ".enc"))
        .into_iter()
        .chain([(font, ".pfb")])
    {
        let has_suffix = !TexPath::new(name).extension().is_empty();
        out.put(" <")
            .put(name)
            .put(if has_suffix { "" } else { suffix });
    }
    out
}

/// Without a sign, the new lines replace the old.
fn sign(text: &mut Scanner) -> &'static str {
    ["+", "-", "="]
        .into_iter()
        .find(|sign| text.eat(sign))
        .unwrap_or("=")
}

impl<H: PdfHost> Interpreter<'_, H> {
    /// `pdf:mapline`
    pub fn map_line(&mut self, text: &mut Scanner) {
        let sign = sign(text);
        self.change_map(sign, text.rest());
    }

    /// `pdf:mapfile`
    pub fn map_file(&mut self, text: &mut Scanner) -> Outcome {
        let sign = sign(text);
        let file = self.host.files().read(FileKind::Map, text.field());
        self.change_map(sign, &file.ok_or("the map file cannot be found")?.bytes);
        Ok(())
    }

    fn change_map(&mut self, sign: &str, lines: &[u8]) {
        let lines: Vec<_> = lines
            .split(|&byte| byte == b'\n')
            .map(in_dvips_form)
            .collect();
        let argument = [sign.as_bytes(), &lines.join(&b'\n')].concat();
        self.document.fonts.mapping.add_line(self.host, &argument);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_in_dvipdfms_form_are_respelt() {
        let respelt = |line: &str| String::from_utf8(in_dvips_form(line.as_bytes())).unwrap();
        assert_eq!(
            respelt("a 8r b -s .167"),
            r#"a ".167 SlantFont" <8r.enc <b.pfb"#
        );
        assert_eq!(respelt("a@Unicode@ unicode b.ttf"), "a@Unicode@ <b.ttf");
        assert_eq!(respelt("a Times-Roman"), "a Times-Roman");
        assert_eq!(respelt("% a b c"), "% a b c");
    }
}
