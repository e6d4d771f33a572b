//! Perl's tokens. What rtex has no use for, such as a regular expression, is only stepped
//! over.

/// Longer ones first.
const SIGNS: [&str; 46] = [
    "||=", "//=", "&&=", "<=>", "==", "!=", "<=", ">=", "=~", "!~", "=>", "->", "&&", "||", "//",
    ".=", "+=", "-=", "++", "--", "..", "=", ".", ",", ";", "(", ")", "{", "}", "[", "]", "?", ":",
    "!", "<", ">", "+", "-", "*", "/", "\\", "&", "|", "%", "^", "~",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PerlToken {
    /// With its `$`, `@` or `%`.
    Variable(String),
    /// Without its package.
    Word(String),
    /// A number, or a string in which nothing is replaced.
    Literal(String),
    /// A string in double quotes, as it was written.
    Template(String),
    /// `qw(...)`
    Words(Vec<String>),
    /// A command in backticks, as it was written.
    Backticks(String),
    /// `-e` and its kin.
    FileTest(char),
    Sign(&'static str),
    /// `s///` or `tr///`, which changes what it is bound to.
    Substitution,
    Other,
}

pub struct TokenAtLine {
    pub token: PerlToken,
    pub line: u32,
}

pub fn of(text: &str) -> Vec<TokenAtLine> {
    let mut lexer = PerlLexer {
        rest: text.trim_start_matches('\u{feff}'),
        line: 1,
        is_line_start: true,
        open_texts: Vec::new(),
    };

    let mut tokens: Vec<TokenAtLine> = Vec::new();
    while lexer.skip_blanks() {
        let line = lexer.line;
        let token = lexer.next(tokens.last().map(|last| &last.token));
        if matches!(&token, PerlToken::Word(word) if word == "__END__" || word == "__DATA__") {
            break;
        }
        tokens.push(TokenAtLine { token, line });
    }
    tokens
}

pub fn is_name_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

struct PerlLexer<'a> {
    rest: &'a str,
    line: u32,
    is_line_start: bool,
    /// The last lines of the here-documents that start after this line.
    open_texts: Vec<&'a str>,
}

impl<'a> PerlLexer<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length.min(self.rest.len()));
        self.line += taken.matches('\n').count() as u32;
        if !taken.is_empty() {
            self.is_line_start = taken.ends_with('\n');
        }
        self.rest = rest;
        taken
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !is_wanted(c)).unwrap_or(self.rest.len()))
    }

    fn take_character(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.take(c.len_utf8());
        Some(c)
    }

    fn skip_through_line(&mut self, is_last: impl Fn(&str) -> bool) {
        while !self.rest.is_empty() {
            let line = self.take_while(|c| c != '\n');
            self.take(1);
            if is_last(line.trim()) {
                return;
            }
        }
    }

    /// Whether a token follows.
    fn skip_blanks(&mut self) -> bool {
        loop {
            let mut ahead = self.rest.chars();
            match (ahead.next(), ahead.next()) {
                (None, _) => return false,
                (Some('\n'), _) => {
                    self.take(1);
                    for end in std::mem::take(&mut self.open_texts) {
                        self.skip_through_line(|line| line == end);
                    }
                }
                (Some('#'), _) => _ = self.take_while(|c| c != '\n'),
                (Some('='), Some('a'..='z')) if self.is_line_start => {
                    self.skip_through_line(|line| line.starts_with("=cut"));
                }
                (Some(c), _) if c.is_whitespace() => _ = self.take_character(),
                _ => return true,
            }
        }
    }

    fn next(&mut self, previous: Option<&PerlToken>) -> PerlToken {
        // After a value, `/`, `<`, `%` and `-` are operators.
        let wants_value = match previous {
            Some(PerlToken::Sign(sign)) => !matches!(*sign, ")" | "]" | "}"),
            Some(PerlToken::Word(word)) => word != "shift",
            other => other.is_none(),
        };

        match self.rest.as_bytes() {
            [b'\'', ..] => PerlToken::Literal(single_quoted(self.delimited())),
            [b'"', ..] => PerlToken::Template(self.delimited().to_owned()),
            [b'`', ..] => PerlToken::Backticks(self.delimited().to_owned()),
            [b'$' | b'@', ..] => self.variable(),
            [b'%', b'a'..=b'z' | b'A'..=b'Z', ..] if wants_value => self.variable(),
            [b'0'..=b'9', ..] => self.number(),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => self.word(),
            [b'<', b'<', ..] if wants_value => self.here_document(),
            [b'/' | b'<', ..] if wants_value => {
                self.delimited();
                self.take_while(is_name_part);
                PerlToken::Other
            }
            [b'-', test @ b'a'..=b'z', after, ..]
                if wants_value && !is_name_part(*after as char) =>
            {
                self.take(2);
                PerlToken::FileTest(*test as char)
            }
            _ => self.sign(),
        }
    }

    fn sign(&mut self) -> PerlToken {
        match SIGNS.iter().find(|sign| self.rest.starts_with(**sign)) {
            Some(sign) => {
                self.take(sign.len());
                PerlToken::Sign(sign)
            }
            None => {
                self.take_character();
                PerlToken::Other
            }
        }
    }

    fn number(&mut self) -> PerlToken {
        let mut number = self.take_while(is_name_part).to_owned();
        if let [b'.', b'0'..=b'9', ..] = self.rest.as_bytes() {
            number += self.take(1);
            number += self.take_while(is_name_part);
        }
        PerlToken::Literal(number)
    }

    /// The last part of a name such as `File::Basename::dirname`.
    fn name(&mut self) -> &'a str {
        let mut name = self.take_while(is_name_part);
        while self.rest.starts_with("::") {
            self.take(2);
            name = self.take_while(is_name_part);
        }
        name
    }

    fn variable(&mut self) -> PerlToken {
        let mut name = self.take(1).to_owned();
        match self.rest.as_bytes() {
            [b'{', ..] => name += self.delimited().trim(),
            [b'^', b'A'..=b'Z', ..] => name += self.take(2),
            [b'?' | b'!' | b'@' | b'|' | b'/' | b'&', ..] => name += self.take(1),
            _ => {
                name += self.take_while(|c| c == '$' || c == '#');
                name += self.name();
            }
        }
        PerlToken::Variable(name)
    }

    fn word(&mut self) -> PerlToken {
        let word = self.name();
        let after = self.rest.trim_start();
        let is_quoting = matches!(
            word,
            "q" | "qq" | "qw" | "qx" | "qr" | "m" | "s" | "tr" | "y"
        ) && !after.starts_with(['=', ',', ';', ')', '}']);
        if !is_quoting {
            return PerlToken::Word(word.to_owned());
        }

        self.take_while(char::is_whitespace);
        let open = self.rest.chars().next().unwrap_or_default();
        let text = self.delimited();
        let token = match word {
            "q" => return PerlToken::Literal(single_quoted(text)),
            "qq" => return PerlToken::Template(text.to_owned()),
            "qx" => return PerlToken::Backticks(text.to_owned()),
            "qw" => return PerlToken::Words(text.split_whitespace().map(str::to_owned).collect()),
            "m" | "qr" => PerlToken::Other,
            _ if closing(open) == open => {
                self.up_to_closing(open);
                PerlToken::Substitution
            }
            _ => {
                self.take_while(char::is_whitespace);
                self.delimited();
                PerlToken::Substitution
            }
        };
        self.take_while(is_name_part);
        token
    }

    fn here_document(&mut self) -> PerlToken {
        self.take_while(|c| "<~ ".contains(c));
        let end = if self.rest.starts_with(['"', '\'']) {
            self.delimited()
        } else {
            self.name()
        };
        self.open_texts.push(end);
        PerlToken::Other
    }

    /// What stands between the next character and its partner.
    fn delimited(&mut self) -> &'a str {
        self.take_character()
            .map_or("", |open| self.up_to_closing(open))
    }

    fn up_to_closing(&mut self, open: char) -> &'a str {
        let close = closing(open);
        let mut depth = 0;
        let mut is_escaped = false;

        let end = self.rest.find(|c| {
            if std::mem::take(&mut is_escaped) {
                return false;
            }
            is_escaped = c == '\\';
            depth += i32::from(c == open && open != close) - i32::from(c == close);
            depth < 0
        });
        let text = self.take(end.unwrap_or(self.rest.len()));
        self.take_character();
        text
    }
}

fn closing(open: char) -> char {
    match open {
        '(' => ')',
        '[' => ']',
        '{' => '}',
        '<' => '>',
        _ => open,
    }
}

/// A backslash escapes only a quote or itself.
fn single_quoted(text: &str) -> String {
    let mut plain = String::new();
    let mut characters = text.chars().peekable();
    while let Some(c) = characters.next() {
        let escaped = characters.next_if(|&next| c == '\\' && matches!(next, '\\' | '\''));
        plain.push(escaped.unwrap_or(c));
    }
    plain
}
