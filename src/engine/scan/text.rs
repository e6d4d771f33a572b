//! Balanced token lists, and the texts of macros. TeX calls this `scan_toks`.
//!
//! A text may be expanded while it is read, and expansion may read another text. So all
//! of them grow on one stack, `Scratch::text`, where no collection can move them, and
//! each scanner owns the part from its own start on. Only a finished text goes into the
//! store.

use crate::base::flow::Flow;
use crate::base::token::{Category, Token, TokenList};
use crate::engine::skim::Stops;
use crate::engine::state::command::{Arity, Command};
use crate::engine::state::meanings::Traits;
use crate::engine::state::store::{ListId, Span};
use crate::engine::transcript::problem::Problem;
use crate::engine::{Engine, MAX_TOKENS, Scanning};

const MAX_PARAMETERS: u8 = 9;

/// The macro whose body is being scanned.
#[derive(Clone, Copy)]
struct Definition {
    name: Token,
    parameters: u8,
}

/// How a parameter text ends.
enum BodyStart {
    Brace,
    /// `#{`, with this brace.
    KeptBrace(Token),
    NoBody,
}

impl Engine {
    /// Appends a text in braces to `Scratch::text`, and returns where it starts. `name`
    /// is the command that wants it.
    pub(crate) fn scan_text(&mut self, name: Token, expand: bool) -> Flow<usize> {
        let start = self.scratch.text.len();
        let outer = self.begin_scanning(Scanning::Text {
            name,
            start: start as u32,
        });
        self.scan_left_brace()?;

        if expand {
            self.scan_body::<true>(None)?
        } else {
            self.scan_body::<false>(None)?
        }
        self.end_scanning(outer);
        Ok(start)
    }

    /// [`Self::scan_text`] without expansion, when `first` has been read.
    pub(crate) fn scan_text_from(&mut self, first: Token, name: Token) -> Flow<usize> {
        if !first.is(Category::BeginGroup) {
            self.back_up(first)?;
            return self.scan_text(name, false);
        }

        let start = self.scratch.text.len();
        let outer = self.begin_scanning(Scanning::Text {
            name,
            start: start as u32,
        });
        self.scan_body::<false>(None)?;
        self.end_scanning(outer);
        Ok(start)
    }

    pub(crate) fn scan_token_list(&mut self, name: Token, expand: bool) -> Flow<TokenList> {
        let start = self.scan_text(name, expand)?;
        let list = TokenList::from(&self.scratch.text[start..]);
        self.scratch.text.truncate(start);
        Ok(list)
    }

    /// A text in braces, expanded and turned into characters.
    pub(crate) fn scan_string(&mut self, name: Token) -> Flow<Vec<u8>> {
        let start = self.scan_text(name, true)?;
        Ok(self.take_text_as_string(start))
    }

    /// Removes the text from `start` on, and returns how it prints.
    pub(crate) fn take_text_as_string(&mut self, start: usize) -> Vec<u8> {
        let mut string = Vec::with_capacity(2 * (self.scratch.text.len() - start));
        self.lasting
            .state
            .spell(&self.scratch.text[start..], &mut string);
        self.scratch.text.truncate(start);
        string
    }

    /// Scans and stores the parameter text and the body of the macro `name`.
    pub(crate) fn scan_definition(&mut self, name: Token, expand: bool) -> Flow<(Arity, ListId)> {
        let start = self.scratch.text.len();
        let outer = self.begin_scanning(Scanning::Definition {
            name,
            start: start as u32,
        });
        let mut definition = Definition {
            name,
            parameters: 0,
        };

        let opening = self.scan_parameter_text(&mut definition)?;
        let arity = Arity::of(&self.scratch.text[start..]);
        self.scratch.text.push(Token::END_OF_PARAMETERS);

        let body = self.scratch.text.len();
        match opening {
            BodyStart::NoBody => {}
            _ if expand => self.scan_body::<true>(Some(definition))?,
            _ => self.scan_body::<false>(Some(definition))?,
        }

        if let BodyStart::KeptBrace(brace) = opening {
            self.scratch.text.push(brace);
        }

        self.end_scanning(outer);
        let list = self
            .lasting
            .state
            .store
            .define(&self.scratch.text[start..body], &self.scratch.text[body..]);
        self.scratch.text.truncate(start);
        Ok((arity, list))
    }

    #[inline(always)]
    fn scan_parameter_text(&mut self, definition: &mut Definition) -> Flow<BodyStart> {
        loop {
            let token = self.next_token()?;
            if token.opens_group() {
                return Ok(BodyStart::Brace);
            }

            if token.closes_group() {
                self.lasting.input.uncount_brace(token);
                let help = "The body of a definition must start with {. An empty body is assumed.";
                return self
                    .error(Problem::new("Missing { inserted", help))
                    .map(|()| BodyStart::NoBody);
            }

            let &Command::Parameter(code) = self.meaning(token) else {
                self.scratch.text.push(token);
                continue;
            };

            let number = self.next_token()?;
            if number.opens_group() {
                self.scratch.text.push(number);
                return Ok(BodyStart::KeptBrace(number));
            }

            if definition.parameters == MAX_PARAMETERS {
                let help = "A macro has at most nine parameters. This # and the token after it are ignored.";
                self.error(Problem::new("You already have nine parameters", help))?;
                continue;
            }

            definition.parameters += 1;
            if number != Token::other(b'0' + definition.parameters) {
                let help =
                    "Parameters are #1, #2 and so on, in that order. The right digit is assumed.";
                self.error_before(
                    number,
                    Problem::new("Parameters must be numbered consecutively", help),
                )?;
            }
            // Only displays use the character, and a wide one has no room there.
            self.scratch
                .text
                .push(Token::parameter(code.try_into().unwrap_or(b'#')));
        }
    }

    /// Appends all up to the `}` that matches a `{` which has been read.
    fn scan_body<const EXPAND: bool>(&mut self, definition: Option<Definition>) -> Flow {
        let stops = if EXPAND {
            Traits::EXPANDABLE
        } else {
            Traits::NONE
        } | definition.map_or(Traits::NONE, |_| Traits::PARAMETER);
        let mut depth = 0;

        loop {
            // One expansion mostly follows another, with nothing between them to skim.
            let expands = |&token: &Token| EXPAND && self.meaning(token).is_expandable();
            let stop = match self.peek_ordinary().filter(expands) {
                None => self.skim(&mut depth, Stops::at(stops), Self::append_run)?,
                next => next,
            };
            if self.take_closing_brace(stop) {
                return Ok(());
            }

            let mut token = match self.take_if_ordinary(stop) {
                Some(token) => token,
                None => self.next()?,
            };
            let meaning = *self.meaning(token);
            if EXPAND && meaning.is_expandable() && self.expand_into_text(token, meaning)? {
                continue;
            }

            if token.brace_step() != 0 {
                depth += token.brace_step();
                if depth < 0 {
                    return Ok(());
                }
            } else if let (Command::Parameter(_), Some(definition)) = (meaning, definition) {
                token = self.scan_parameter_use(token, definition, EXPAND)?;
            }
            self.scratch.text.push(token.plain());
        }
    }

    #[inline(always)]
    pub(crate) fn append_run(&mut self, run: Span) {
        self.lasting
            .state
            .store
            .append_to(run, &mut self.scratch.text);
    }

    /// Expands `token` as `\edef` does. Returns false if it is to be kept as it is.
    #[inline(always)]
    fn expand_into_text(&mut self, token: Token, meaning: Command) -> Flow<bool> {
        match meaning {
            Command::Macro(flags, ..) | Command::OuterMacro(flags, ..) if flags.is_protected() => {
                return Ok(false);
            }
            _ if self.scratch.spares_multibyte_commands
                && self.lasting.multibyte.written.contains_key(&token) =>
            {
                return Ok(false);
            }
            Command::The(kind) => self.append_the(token, kind)?,
            Command::Macro(flags, arity, list) => self.call_macro(token, flags, arity, list)?,
            _ => self.expand(token)?,
        }
        if self.scratch.text.len() > MAX_TOKENS {
            self.upkeep()?;
        }
        Ok(true)
    }

    /// What `#` and the token after it stand for in a macro's body.
    fn scan_parameter_use(
        &mut self,
        hash: Token,
        definition: Definition,
        expand: bool,
    ) -> Flow<Token> {
        let token = if expand {
            self.next_expanded()?
        } else {
            self.next()?
        };
        if matches!(self.meaning(token), Command::Parameter(_)) {
            return Ok(token);
        }

        if let Some(number) = super::integer::digit(token)
            .filter(|number| (1..=definition.parameters).contains(number))
        {
            return Ok(Token::argument(number));
        }

        let help = "The macro has no parameter of this number. For a # of an inner definition write ##, and to print \
                    the sign write \\#.";
        self.error_before(
            token,
            Problem::new("Illegal parameter number in definition of %", help).with(definition.name),
        )?;
        Ok(hash)
    }
}
