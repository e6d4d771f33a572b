//! Macro calls.
//!
//! A call matches the input against the parameter text, and pushes the body on the input
//! stack with its arguments beside it. Nothing is substituted: when the reader meets `#1`
//! in the body, it pushes that argument as one more list.
//!
//! Arguments are taken in runs by [`Engine::skim`], and one that is a single run is not
//! copied at all. Whatever stops a run goes through the general reader, one token at a
//! time. An argument is always balanced. The macro's frame notes what its arguments have
//! been searched for, so that one which is handed on need not be searched again.

use crate::base::flow::Flow;
use crate::base::parameters::IntParam;
use crate::base::token::{Category, Token};
use crate::engine::input::Arguments;
use crate::engine::skim::Stops;
use crate::engine::state::command::{Arity, Command, MacroFlags};
use crate::engine::state::meanings::Traits;
use crate::engine::state::store::{ListId, Span};
use crate::engine::transcript::problem::Problem;
use crate::engine::{Engine, Scanning};

/// A call whose arguments are being scanned.
struct Call {
    name: Token,
    /// What ends the call with an error: `\par`, unless the macro is `\long`.
    forbidden: Traits,
    /// What the arguments so far are sure not to hold.
    lack: Traits,
    /// Whether the error has been reported, and the `\par` that comes next was inserted
    /// to end the call.
    was_cut: bool,
    /// The brace that opened the argument, which a runaway shows.
    brace: Option<Token>,
    /// Whether `Scratch::argument_since` belongs to this argument.
    is_located: bool,
}

impl Call {
    #[inline(always)]
    fn new(name: Token, flags: MacroFlags) -> Self {
        let forbidden = if flags.is_long() {
            Traits::NONE
        } else {
            Traits::PAR
        };
        Self {
            name,
            forbidden,
            lack: forbidden | Traits::SPECIAL,
            was_cut: false,
            brace: None,
            is_located: false,
        }
    }
}

impl Engine {
    /// TeX calls this `macro_call`.
    #[inline(always)]
    pub(crate) fn call_macro(
        &mut self,
        name: Token,
        flags: MacroFlags,
        arity: Arity,
        list: ListId,
    ) -> Flow {
        self.lasting.state.meanings.note_read(name);
        if self.needs_upkeep() || self.is_on(IntParam::TracingMacros) {
            return self.call_macro_after_upkeep(name);
        }
        match arity.undelimited() {
            Some(0) => self.enter_macro(name, self.lasting.state.store.body(list)),
            Some(count) => self.call_with_undelimited(name, flags, count.into(), list),
            None => self.call_with_parameter_text::<false>(name, flags, list),
        }
    }

    #[cold]
    #[inline(never)]
    fn call_macro_after_upkeep(&mut self, name: Token) -> Flow {
        self.upkeep()?;
        // The upkeep may have moved the macro's text.
        let (Command::Macro(flags, _, list) | Command::OuterMacro(flags, _, list)) =
            *self.meaning(name)
        else {
            return Ok(());
        };

        if !self.is_on(IntParam::TracingMacros) {
            return self.call_with_parameter_text::<false>(name, flags, list);
        }
        self.trace_macro(name, list);
        self.call_with_parameter_text::<true>(name, flags, list)
    }

    #[inline(always)]
    fn enter_macro(&mut self, name: Token, body: Span) -> Flow {
        self.drop_finished_lists()?;
        self.lasting
            .input
            .push_macro(name, body)
            .map_err(|full| self.input_overflow(full))
    }

    #[inline(always)]
    fn enter_macro_with(&mut self, call: &Call, body: Span, arguments: Arguments) -> Flow {
        self.enter_macro(call.name, body)?;
        self.lasting
            .input
            .push_arguments(arguments, call.lack)
            .map_err(|full| self.input_overflow(full))
    }

    #[inline(never)]
    fn call_with_undelimited(
        &mut self,
        name: Token,
        flags: MacroFlags,
        count: u32,
        list: ListId,
    ) -> Flow {
        // Asked for now, the body is on its way to the cache while the arguments are
        // scanned.
        let body = self.lasting.state.store.body(list);
        let mut call = Call::new(name, flags);
        let mut arguments = self.lasting.input.begin_arguments();

        while arguments.count < count {
            let Some(argument) = self.undelimited_argument(&mut call)? else {
                return Ok(());
            };
            self.lasting.input.add_argument(&mut arguments, argument);
        }
        self.enter_macro_with(&call, body, arguments)
    }

    #[inline(never)]
    fn call_with_parameter_text<const TRACED: bool>(
        &mut self,
        name: Token,
        flags: MacroFlags,
        list: ListId,
    ) -> Flow {
        let body = self.lasting.state.store.body(list);
        let mut call = Call::new(name, flags);
        let mut arguments = self.lasting.input.begin_arguments();
        let mut delimiter = self.delimiter_at(body.end);
        if !delimiter.is_empty() && !self.match_prefix(&mut call, delimiter)? {
            return Ok(());
        }

        loop {
            let parameter = self.lasting.state.store.at(delimiter.end);
            if parameter == Token::END_OF_PARAMETERS {
                return self.enter_macro_with(&call, body, arguments);
            }

            delimiter = self.delimiter_at(delimiter.end + 1);
            let found = if delimiter.is_empty() {
                self.undelimited_argument(&mut call)?
            } else {
                self.delimited_argument(&mut call, delimiter)?
            };

            let Some(argument) = found else { return Ok(()) };
            self.lasting.input.add_argument(&mut arguments, argument);
            if TRACED {
                self.trace_argument(parameter, arguments.count, argument);
            }
        }
    }

    #[inline(always)]
    fn is_forbidden(&self, call: &Call, token: Token) -> bool {
        call.forbidden == Traits::PAR && token == self.lasting.state.par_token()
    }

    /// The tokens of a parameter text from `start` up to the next parameter or the end.
    #[inline(always)]
    fn delimiter_at(&self, start: u32) -> Span {
        let mut end = start;
        while !self.lasting.state.store.at(end).ends_delimiter() {
            end += 1;
        }
        Span { start, end }
    }

    /// The next token of an argument that so far holds `so_far`.
    #[inline(always)]
    fn next_in_call(&mut self, call: &mut Call, so_far: Span) -> Flow<Token> {
        if let Some(token) = self.peek_ordinary() {
            self.lasting.input.rest.start += 1;
            return Ok(token);
        }
        self.next_in_call_in_general(call, so_far)
    }

    #[inline(never)]
    fn next_in_call_in_general(&mut self, call: &mut Call, so_far: Span) -> Flow<Token> {
        if !call.is_located {
            call.is_located = true;
            self.scratch.argument_since = self.lasting.input.source.place();
        }

        let token = self.next_while(Scanning::Argument {
            name: call.name,
            brace: call.brace,
            so_far,
        })?;
        if self.scratch.argument_was_cut {
            self.scratch.argument_was_cut = false;
            call.was_cut = true;
            call.forbidden = Traits::PAR;
        }

        // `\noexpand` lets an `\outer` macro in.
        if token.is_unexpanded() {
            call.lack = Traits::NONE;
        }
        Ok(token.plain())
    }

    /// Matches the text before the first parameter.
    fn match_prefix(&mut self, call: &mut Call, prefix: Span) -> Flow<bool> {
        let mut token = Token::SPACE;
        for position in prefix.start..prefix.end {
            token = self.next_in_call(call, Span::EMPTY)?;
            if token != self.lasting.state.store.at(position) {
                let help = "The macro's definition asks for particular tokens right after its name, and they are not \
                            there. The call is dropped.";
                self.error(
                    Problem::new("Use of % doesn't match its definition", help).with(call.name),
                )?;
                return Ok(false);
            }
        }

        // After `#{`, the body puts the brace back.
        self.lasting.input.uncount_brace(token);
        Ok(true)
    }

    /// One token or group. `None` means that an error has ended the call.
    #[inline(always)]
    fn undelimited_argument(&mut self, call: &mut Call) -> Flow<Option<Span>> {
        if let Some(token) = self.peek_listed()? {
            let start = self.lasting.input.rest.start;
            if token.is(Category::BeginGroup) {
                self.lasting.input.rest.start += 1;
                self.lasting.input.count_braces(1);
                return self.group_argument(call, token);
            }

            let troubles = call.forbidden | Traits::SPECIAL | Traits::ENDS_ENTRY | Traits::BRACE;
            let traits = self.lasting.state.meanings.traits().get(token.index());
            if token != Token::SPACE && traits.is_some_and(|traits| !traits.has_any(troubles)) {
                self.lasting.input.rest.start += 1;
                return Ok(Some(Span {
                    start,
                    end: start + 1,
                }));
            }
        }
        self.undelimited_argument_in_general(call)
    }

    #[inline(never)]
    fn undelimited_argument_in_general(&mut self, call: &mut Call) -> Flow<Option<Span>> {
        loop {
            let token = self.next_in_call(call, Span::EMPTY)?;
            if self.is_forbidden(call, token) {
                return self.abandon_call(call, Span::EMPTY, 0);
            } else if token.opens_group() {
                return self.rest_of_group(call, token, Span::EMPTY, 0);
            } else if token.closes_group() {
                self.report_extra_brace(call, token)?;
            } else if token != Token::SPACE {
                return Ok(Some(self.lasting.state.store.temporary_token(token)));
            }
        }
    }

    /// What follows a `{` of the top list, up to the matching `}`.
    #[inline(always)]
    fn group_argument(&mut self, call: &mut Call, brace: Token) -> Flow<Option<Span>> {
        if let Some(argument) = self.take_argument_and_brace(Stops::at(call.forbidden)) {
            return Ok(Some(argument));
        }

        let mut depth = 0;
        let (run, stop) = self.skim_list(&mut depth, Stops::at(call.forbidden));
        if self.take_closing_brace(stop) {
            return Ok(Some(run));
        }
        call.is_located = false;
        self.rest_of_group(call, brace, run, depth)
    }

    #[inline(never)]
    fn rest_of_group(
        &mut self,
        whole_call: &mut Call,
        brace: Token,
        mut argument: Span,
        mut depth: i32,
    ) -> Flow<Option<Span>> {
        let call = &mut Call {
            brace: Some(brace),
            ..*whole_call
        };
        loop {
            let stop = self.take_runs(&mut argument, &mut depth, Stops::at(call.forbidden))?;
            if self.take_closing_brace(stop) {
                return Ok(Some(argument));
            }

            let token = self.next_in_call(call, argument)?;
            whole_call.lack = call.lack;
            if self.is_forbidden(call, token) {
                return self.abandon_call(call, argument, depth + 1);
            } else if token.opens_group() {
                depth += 1;
            } else if token.closes_group() {
                if depth == 0 {
                    return Ok(Some(argument));
                }
                depth -= 1;
            }
            argument = self.lasting.state.store.join_token(argument, token);
        }
    }

    /// Adds to `argument` all that can be skimmed.
    #[inline(always)]
    fn take_runs(
        &mut self,
        argument: &mut Span,
        depth: &mut i32,
        stops: Stops,
    ) -> Flow<Option<Token>> {
        self.skim(
            depth,
            stops,
            #[inline(always)]
            |engine, run| *argument = engine.lasting.state.store.join(*argument, run),
        )
    }

    /// The shortest balanced text that `delimiter` follows. `None` means that an error
    /// has ended the call.
    #[inline(always)]
    fn delimited_argument(&mut self, call: &mut Call, delimiter: Span) -> Flow<Option<Span>> {
        let first = self.lasting.state.store.at(delimiter.start);
        let mut argument = Span::EMPTY;
        let mut depth = 0;
        let mut matched = 0;

        loop {
            if matched == 0 {
                let stops = Stops {
                    traits: call.forbidden,
                    delimiter: Some(first),
                };
                let stop = self.take_runs(&mut argument, &mut depth, stops)?;

                let is_end = stop == Some(first) && depth == 0 && delimiter.len() == 1;
                if is_end && self.take_if_ordinary(stop).is_some() {
                    return Ok(Some(self.without_outer_braces(argument)));
                }
            }

            let token = self.next_in_call(call, argument)?;
            if depth == 0 && token == self.lasting.state.store.at(delimiter.start + matched) {
                matched += 1;
                if matched == delimiter.len() {
                    self.lasting.input.uncount_brace(token);
                    return Ok(Some(self.without_outer_braces(argument)));
                }
                continue;
            }

            if matched > 0 {
                // What seemed to be the delimiter may hold `\par`, and TeX lets it in.
                call.lack = Traits::NONE;
                let still_matched = self.longest_match(delimiter, matched, token);
                let given_up = matched - still_matched.saturating_sub(1);
                argument = self.lasting.state.store.join(
                    argument,
                    Span {
                        start: delimiter.start,
                        end: delimiter.start + given_up,
                    },
                );

                matched = still_matched;
                if matched > 0 {
                    continue;
                }
            }

            if self.is_forbidden(call, token) {
                return self.abandon_call(call, argument, depth);
            } else if token.opens_group() {
                depth += 1;
            } else if token.closes_group() {
                if depth == 0 {
                    self.report_extra_brace(call, token)?;
                    continue;
                }
                depth -= 1;
            }
            argument = self.lasting.state.store.join_token(argument, token);
        }
    }

    /// How much of `delimiter` is matched when `token` fails to go on with a match of its
    /// first `matched` tokens.
    fn longest_match(&self, delimiter: Span, matched: u32, token: Token) -> u32 {
        let delimiter = self.lasting.state.store.slice(delimiter);
        let seen = &delimiter[..matched as usize];
        let fits = |&kept: &usize| delimiter[kept] == token && seen.ends_with(&delimiter[..kept]);
        (0..seen.len())
            .rev()
            .find(fits)
            .map_or(0, |kept| kept as u32 + 1)
    }

    /// An argument that is one group loses its braces.
    #[inline(always)]
    fn without_outer_braces(&self, argument: Span) -> Span {
        let [first, inner @ .., last] = self.lasting.state.store.slice(argument) else {
            return argument;
        };
        if !first.opens_group() || !last.closes_group() {
            return argument;
        }

        let mut depth = 0;
        let closes_early = inner.iter().any(|token| {
            depth += token.brace_step();
            depth < 0
        });

        if closes_early {
            argument
        } else {
            Span {
                start: argument.start + 1,
                end: argument.end - 1,
            }
        }
    }

    #[cold]
    fn report_extra_brace(&mut self, call: &mut Call, brace: Token) -> Flow {
        self.back_up(brace)?;
        self.lasting.input.count_braces(1);
        call.was_cut = false;
        call.forbidden = Traits::PAR;

        let help = "The group ends before the macro has all its arguments. Either an argument is missing, or this \
                    brace is one too many.";
        self.error_inserting(
            self.lasting.state.par_token(),
            Problem::new("Argument of % has an extra }", help).with(call.name),
        )
    }

    /// Ends a call at `\par`, with `open_braces` braces of the argument unmatched.
    #[cold]
    fn abandon_call(&mut self, call: &Call, so_far: Span, open_braces: i32) -> Flow<Option<Span>> {
        if !call.was_cut {
            self.show_runaway(Scanning::Argument {
                name: call.name,
                brace: call.brace,
                so_far,
            });

            let help = "The argument of a macro that is not \\long cannot hold a blank line or \\par. A closing brace \
                        is probably missing.";
            let mut problem =
                Problem::new("Paragraph ended before % was complete", help).with(call.name);

            if call.is_located {
                problem = problem.opened(
                    format!("the argument of {}", self.readable_name(call.name)),
                    self.scratch.argument_since,
                );
            }
            self.error_before(self.lasting.state.par_token(), problem)?;
        }

        self.lasting.input.count_braces(-open_braces);
        Ok(None)
    }

    /// Whether `\tracingstacklevels` hides the details of a call at this depth.
    fn is_too_deep_to_trace(&self) -> bool {
        let levels = self.int(IntParam::TracingStackLevels);
        levels != 0 && self.lasting.input.depth() as i32 >= levels
    }

    fn trace_macro(&mut self, name: Token, list: ListId) {
        let shows_levels = self.is_on(IntParam::TracingStackLevels);
        let is_too_deep = shows_levels && self.is_too_deep_to_trace();
        let depth = self.lasting.input.depth();
        let mut out = self.writer();
        out.begin_diagnostic();

        if is_too_deep {
            out.print("~~");
            out.print_control_sequence(name);
        } else {
            out.print_ln();
            if shows_levels {
                write!(out, "~{}", ".".repeat(depth));
            }
            out.print_control_sequence(name);
            out.print_list(list, usize::MAX);
        }
        out.end_diagnostic(false);
    }

    fn trace_argument(&mut self, parameter: Token, number: u32, argument: Span) {
        if self.is_too_deep_to_trace() {
            return;
        }

        let mut out = self.writer();
        out.begin_diagnostic();
        out.print_nl("");
        out.print_byte(parameter.byte());
        write!(out, "{number}<-");
        out.print_span(argument, 1000);
        out.end_diagnostic(false);
    }
}
