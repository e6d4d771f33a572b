//! The part of Perl that latexmkrc files are written in, as a tree.
//!
//! A statement that goes beyond it is kept as [`Expression::Unreadable`], so that the
//! rest of the file still counts.

use super::tokens::{self, PerlToken, TokenAtLine, is_name_part};

/// These two keep the tree shallow enough to walk by recursion.
const MAX_DEPTH: usize = 40;
const MAX_STATEMENT_TOKENS: usize = 2000;

/// The infix operators, from the one that binds least.
const OPERATORS: [&[&str]; 12] = [
    &["or"],
    &["and"],
    &[",", "=>"],
    &["=", ".=", "||=", "//=", "&&=", "+=", "-="],
    &["?"],
    &["||", "//"],
    &["&&"],
    &["==", "!=", "eq", "ne"],
    &["<", ">", "<=", ">=", "lt", "gt", "le", "ge"],
    &[".", "+", "-"],
    &["*", "/", "%", "x", ".."],
    &["=~", "!~"],
];

/// Places in [`OPERATORS`].
const COMMA: usize = 2;
const ASSIGNMENT: usize = 3;
const CHOICE: usize = 4;
const SUM: usize = 9;

/// These take one operand, where other functions take all that follows.
const NAMED_UNARY: [&str; 7] = ["defined", "exists", "delete", "my", "our", "local", "shift"];

const MODIFIERS: [&str; 6] = ["if", "unless", "for", "foreach", "while", "until"];

#[derive(Clone, Debug)]
pub enum Expression {
    Text(String),
    /// The parts of a string in double quotes.
    Joined(Vec<Expression>),
    /// With its `$` or `@`.
    Variable(String),
    /// `$name[index]`, of the array `@name`.
    Element(String, Box<Expression>),
    /// `$name{key}`, of the hash `%name`.
    Entry(String, Box<Expression>),
    List(Vec<Expression>),
    Call(String, Vec<Expression>),
    FileTest(char, Box<Expression>),
    Infix(&'static str, Box<[Expression; 2]>),
    /// `a ? b : c`
    Choice(Box<[Expression; 3]>),
    /// `s///`
    Substitution,
    /// A value that only Perl could tell.
    Opaque,
    /// A statement that could do anything.
    Unreadable,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub line: u32,
    pub action: PerlAction,
}

#[derive(Clone, Debug)]
pub enum PerlAction {
    Evaluate(Expression),
    /// A loop is one of these too, with a condition that is not known.
    Branch {
        condition: Expression,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    Define {
        name: String,
        body: Vec<Statement>,
    },
}

pub fn parse(text: &str) -> Vec<Statement> {
    let tokens = tokens::of(text);
    PerlParser {
        rest: &tokens,
        depth: 0,
    }
    .statements()
}

struct PerlParser<'a> {
    rest: &'a [TokenAtLine],
    depth: usize,
}

impl<'a> PerlParser<'a> {
    fn peek(&self) -> Option<&'a PerlToken> {
        self.rest.first().map(|located| &located.token)
    }

    fn advance(&mut self) -> Option<&'a PerlToken> {
        Some(&self.rest.split_off_first()?.token)
    }

    /// Whether this sign or word is next.
    fn sees(&self, text: &str) -> bool {
        self.peek().is_some_and(|token| spelling(token) == text)
    }

    fn takes(&mut self, text: &str) -> bool {
        self.sees(text) && self.advance().is_some()
    }

    /// A parser for the tokens up to the first outside brackets that `is_end` accepts.
    fn part_before(&mut self, is_end: impl Fn(&str) -> bool) -> Self {
        let mut level = 0;
        let length = self.rest.iter().position(|located| {
            let text = spelling(&located.token);
            let is_found = level <= 0 && is_end(text);
            level += i32::from(matches!(text, "(" | "[" | "{"));
            level -= i32::from(matches!(text, ")" | "]" | "}"));
            is_found
        });

        let (part, rest) = self.rest.split_at(length.unwrap_or(self.rest.len()));
        self.rest = rest;
        Self {
            rest: part,
            depth: self.depth + 1,
        }
    }

    /// A parser for what stands in the brackets that are next.
    fn bracketed(&mut self, open: &str) -> Option<Self> {
        self.takes(open).then_some(())?;
        let inside = self.part_before(|text| matches!(text, ")" | "]" | "}"));
        self.advance()?;
        Some(inside)
    }

    fn statements(mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        while let Some(first) = self.rest.first() {
            if self.takes(";") {
                continue;
            }

            let line = first.line;
            let action = if self.depth > MAX_DEPTH {
                self.rest = &[];
                None
            } else {
                self.action(line)
            };
            let action = action.unwrap_or(PerlAction::Evaluate(Expression::Unreadable));
            statements.push(Statement { line, action });
        }
        statements
    }

    fn block(&mut self) -> Option<Vec<Statement>> {
        Some(self.bracketed("{")?.statements())
    }

    /// Always takes at least one token.
    fn action(&mut self, line: u32) -> Option<PerlAction> {
        let only_if = |condition, then| PerlAction::Branch {
            condition,
            then,
            otherwise: Vec::new(),
        };

        match spelling(self.peek()?) {
            "if" | "unless" => self.branch(),
            "for" | "foreach" | "while" | "until" => {
                self.part_before(|text| text == "{");
                Some(only_if(Expression::Opaque, self.block()?))
            }
            "{" | "BEGIN" => {
                self.takes("BEGIN");
                Some(only_if(Expression::Text("1".to_owned()), self.block()?))
            }
            // This runs when the document is finished.
            "END" => {
                self.advance();
                Some(only_if(Expression::Opaque, self.block()?))
            }
            "sub" => {
                self.advance();
                let name = spelling(self.advance()?).to_owned();
                self.part_before(|text| text == "{");
                Some(PerlAction::Define {
                    name,
                    body: self.block()?,
                })
            }
            "use" | "no" => {
                self.part_before(|text| text == ";");
                Some(PerlAction::Evaluate(Expression::Opaque))
            }
            _ => self.part_before(|text| text == ";").simple_action(line),
        }
    }

    /// From `if`, `unless` or `elsif` on.
    fn branch(&mut self) -> Option<PerlAction> {
        let is_negated = spelling(self.advance()?) == "unless";
        let condition = self.bracketed("(")?.whole_expression();
        let then = self.block()?;

        let otherwise = if self.sees("elsif") && self.depth < MAX_DEPTH {
            let line = self.rest[0].line;
            self.depth += 1;
            let action = self.branch();
            self.depth -= 1;
            vec![Statement {
                line,
                action: action?,
            }]
        } else if self.takes("else") {
            self.block()?
        } else {
            Vec::new()
        };

        Some(PerlAction::Branch {
            condition: negated_if(is_negated, condition.unwrap_or(Expression::Opaque)),
            then,
            otherwise,
        })
    }

    /// An expression, perhaps with `if` or a loop after it.
    fn simple_action(mut self, line: u32) -> Option<PerlAction> {
        let expression = self.part_before(|text| MODIFIERS.contains(&text));
        let action = PerlAction::Evaluate(expression.whole_expression()?);

        let condition = match self.advance().map(spelling) {
            None => return Some(action),
            Some(word @ ("if" | "unless")) => {
                let condition = self.whole_expression().unwrap_or(Expression::Opaque);
                negated_if(word == "unless", condition)
            }
            Some(_) => Expression::Opaque,
        };
        Some(PerlAction::Branch {
            condition,
            then: vec![Statement { line, action }],
            otherwise: Vec::new(),
        })
    }

    fn whole_expression(mut self) -> Option<Expression> {
        if self.rest.is_empty() {
            return Some(Expression::List(Vec::new()));
        }
        (self.rest.len() <= MAX_STATEMENT_TOKENS).then_some(())?;

        let expression = self.expression(0)?;
        self.rest.is_empty().then_some(expression)
    }

    /// Takes the operators from the place `lowest` on.
    fn expression(&mut self, lowest: usize) -> Option<Expression> {
        (self.depth <= MAX_DEPTH).then_some(())?;
        self.depth += 1;

        let mut left = self.operand()?;
        while let Some((place, operator)) = self.next_operator().filter(|next| next.0 >= lowest) {
            self.advance();
            left = match place {
                COMMA => {
                    let mut items = items_of(left);
                    if self.sees_operand() {
                        items.push(self.expression(ASSIGNMENT)?);
                    }
                    Expression::List(items)
                }
                CHOICE => {
                    let then = self.expression(ASSIGNMENT)?;
                    self.takes(":").then_some(())?;
                    Expression::Choice(Box::new([left, then, self.expression(CHOICE)?]))
                }
                ASSIGNMENT => {
                    Expression::Infix(operator, Box::new([left, self.expression(place)?]))
                }
                _ => Expression::Infix(operator, Box::new([left, self.expression(place + 1)?])),
            };
        }

        self.depth -= 1;
        Some(left)
    }

    fn next_operator(&self) -> Option<(usize, &'static str)> {
        let text = spelling(self.peek()?);
        OPERATORS.iter().enumerate().find_map(|(place, operators)| {
            let operator = operators.iter().find(|operator| **operator == text)?;
            Some((place, *operator))
        })
    }

    fn sees_operand(&self) -> bool {
        self.peek().is_some() && self.next_operator().is_none() && !self.sees(":")
    }

    fn operand(&mut self) -> Option<Expression> {
        let tightest = OPERATORS.len();
        if self.sees("(") {
            let inside = self.bracketed("(")?.whole_expression()?;
            return Some(Expression::List(items_of(inside)));
        }
        if let Some(open) = ["[", "{"].into_iter().find(|open| self.sees(open)) {
            return self.bracketed(open).map(|_| Expression::Opaque);
        }

        Some(match self.advance()? {
            PerlToken::Literal(text) => Expression::Text(text.clone()),
            PerlToken::Template(text) => template(text),
            PerlToken::Words(words) => {
                Expression::List(words.iter().cloned().map(Expression::Text).collect())
            }
            PerlToken::Backticks(text) => {
                Expression::Call("readpipe".to_owned(), vec![template(text)])
            }
            PerlToken::Variable(name) => self.variable(name)?,
            PerlToken::Word(word) => self.call(word)?,
            PerlToken::FileTest(test) => {
                Expression::FileTest(*test, Box::new(self.expression(SUM)?))
            }
            PerlToken::Substitution => Expression::Substitution,
            PerlToken::Other => Expression::Opaque,
            PerlToken::Sign("!") => negated_if(true, self.expression(tightest)?),
            PerlToken::Sign("&") => self.expression(tightest)?,
            PerlToken::Sign("-") => match self.expression(tightest)? {
                Expression::Text(number) => Expression::Text(format!("-{number}")),
                _ => Expression::Opaque,
            },
            PerlToken::Sign("\\") => self.expression(tightest).map(|_| Expression::Opaque)?,
            PerlToken::Sign(_) => return None,
        })
    }

    fn variable(&mut self, name: &str) -> Option<Expression> {
        let bare = &name[1..];
        if self.sees("[") {
            let index = self.bracketed("[")?.whole_expression()?;
            return Some(Expression::Element(format!("@{bare}"), Box::new(index)));
        }

        if self.sees("{") {
            let key = match self.bracketed("{")?.whole_expression()? {
                Expression::Call(word, none) if none.is_empty() => Expression::Text(word),
                key => key,
            };
            return Some(Expression::Entry(format!("%{bare}"), Box::new(key)));
        }
        Some(Expression::Variable(name.to_owned()))
    }

    fn call(&mut self, mut name: &'a str) -> Option<Expression> {
        if self.sees("=>") {
            return Some(Expression::Text(name.to_owned()));
        }
        if name == "sub" {
            return self.bracketed("{").map(|_| Expression::Opaque);
        }
        // As in `File::Spec->catdir`.
        if self.takes("->") {
            name = spelling(self.advance()?);
        }

        let is_declaration = matches!(name, "my" | "our" | "local");
        let arguments = if is_declaration {
            return self.expression(OPERATORS.len());
        } else if self.sees("(") {
            items_of(self.bracketed("(")?.whole_expression()?)
        } else if !self.sees_operand() {
            Vec::new()
        } else if NAMED_UNARY.contains(&name) {
            vec![self.expression(SUM)?]
        } else if name == "print" {
            // A file handle may follow, without a comma.
            self.rest = &[];
            Vec::new()
        } else {
            items_of(self.expression(COMMA)?)
        };
        Some(Expression::Call(name.to_owned(), arguments))
    }
}

/// Empty unless it is a sign or a word.
fn spelling(token: &PerlToken) -> &str {
    match token {
        PerlToken::Sign(sign) => sign,
        PerlToken::Word(word) => word,
        _ => "",
    }
}

fn items_of(expression: Expression) -> Vec<Expression> {
    match expression {
        Expression::List(items) => items,
        one => vec![one],
    }
}

fn negated_if(is_negated: bool, condition: Expression) -> Expression {
    if is_negated {
        Expression::Call("not".to_owned(), vec![condition])
    } else {
        condition
    }
}

/// A string in double quotes.
fn template(mut text: &str) -> Expression {
    let mut parts = Vec::new();
    while let Some(at) = text.find(['\\', '$', '@']) {
        parts.push(Expression::Text(text[..at].to_owned()));
        let (sigil, after) = text[at..].split_at(1);

        let part;
        (part, text) = if sigil == "\\" {
            escape(after)
        } else {
            interpolation(sigil, after)
        };
        parts.push(part);
    }

    parts.push(Expression::Text(text.to_owned()));
    Expression::Joined(parts)
}

/// What follows a backslash, and the rest.
fn escape(text: &str) -> (Expression, &str) {
    let mut characters = text.chars();
    let meant = match characters.next() {
        Some('n') => '\n',
        Some('t') => '\t',
        other => other.unwrap_or('\\'),
    };
    (Expression::Text(meant.to_string()), characters.as_str())
}

/// The variable that follows a `$` or `@`, and the rest.
fn interpolation<'a>(sigil: &str, text: &'a str) -> (Expression, &'a str) {
    let within = |text: &'a str, open, close| text.strip_prefix(open)?.split_once(close);
    if let Some((name, rest)) = within(text, '{', '}') {
        return (Expression::Variable(format!("{sigil}{name}")), rest);
    }

    // `$$name` is what the reference `$name` leads to.
    let start = usize::from(text.starts_with('$'));
    let length = text[start..].find(|c| !is_name_part(c));
    let (name, rest) = text.split_at(length.map_or(text.len(), |length| start + length));
    let text_of = |text: &str| Expression::Text(text.trim_matches(['\'', '"', '\\']).to_owned());

    if name.is_empty() {
        (Expression::Text(sigil.to_owned()), rest)
    } else if let Some((index, rest)) = within(rest, '[', ']') {
        (
            Expression::Element(format!("@{name}"), Box::new(text_of(index))),
            rest,
        )
    } else if let Some((key, rest)) = within(rest, '{', '}') {
        (
            Expression::Entry(format!("%{name}"), Box::new(text_of(key))),
            rest,
        )
    } else {
        (Expression::Variable(format!("{sigil}{name}")), rest)
    }
}
