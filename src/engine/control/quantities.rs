//! The quantities that belong to lists, pages, boxes and fonts: reading them, and
//! assigning to them.

use crate::base::arith::Order;
use crate::base::arith::{Glue, Scaled};
use crate::base::flow::Flow;
use crate::base::token::{Token, TokenList};
use crate::engine::Engine;
use crate::engine::nest::Mode;
use crate::engine::scan::Value;
use crate::engine::state::command::PageDimen;
use crate::engine::state::command::{
    self, BoxDimen, Command, FontInt, FontTable, Inquiry, PageInt,
};
use crate::engine::state::groups::{BoxUse, Scope};
use crate::engine::transcript::problem::Problem;
use crate::font::native::Edge;
use crate::font::{CharCode, FontId, Fonts, Parameter};
use crate::typeset::page::{MarkKind, PageDimension};

/// `None` is `\tagcode`, which is no table of its own.
fn char_code(table: FontTable) -> Option<CharCode> {
    Some(match table {
        FontTable::Lp => CharCode::LeftProtrusion,
        FontTable::Rp => CharCode::RightProtrusion,
        FontTable::Ef => CharCode::Expansion,
        FontTable::KnBs => CharCode::KernBeforeSpace,
        FontTable::StBs => CharCode::StretchBeforeSpace,
        FontTable::ShBs => CharCode::ShrinkBeforeSpace,
        FontTable::KnBc => CharCode::KernBeforeChar,
        FontTable::KnAc => CharCode::KernAfterChar,
        FontTable::Tag => return None,
    })
}

fn protruding_edge(table: FontTable) -> Edge {
    if table == FontTable::Lp {
        Edge::Left
    } else {
        Edge::Right
    }
}

impl Engine {
    /// Whether `\spacefactor` or `\prevdepth` exists in the current mode.
    pub(crate) fn mode_has(&self, command: Command) -> bool {
        if command == Command::SpaceFactor {
            self.mode().is_horizontal()
        } else {
            self.mode().is_vertical()
        }
    }

    pub(crate) fn list_value(&mut self, command: Command) -> Flow<Value> {
        Ok(match command {
            Command::SpaceFactor | Command::PrevDepth if !self.mode_has(command) => {
                let help = "\\spacefactor exists only in horizontal mode, \\prevdepth only in vertical mode, and neither in \
                            a \\write. Zero is used.";
                self.error(Problem::new("Improper %", help).with(command))?;
                Value::Dimen(Scaled::ZERO)
            }
            Command::SpaceFactor => Value::Int(self.lasting.nest.list.space_factor),
            Command::PrevDepth => Value::Dimen(self.lasting.nest.list.prev_depth),
            Command::PrevGraf if self.mode() == Mode::None => Value::Int(0),
            Command::PrevGraf => Value::Int(self.vertical_list().prev_graf),
            Command::PageDimen(which) if self.lasting.nest.output_is_active => Value::Dimen(
                *self
                    .lasting
                    .typesetting
                    .page
                    .dimension_mut(page_dimension(which)),
            ),
            Command::PageDimen(which) => Value::Dimen(
                self.lasting
                    .typesetting
                    .page
                    .dimension(page_dimension(which)),
            ),
            Command::PageInt(PageInt::DeadCycles) => Value::Int(self.lasting.nest.dead_cycles),
            Command::PageInt(_) => Value::Int(self.lasting.typesetting.page.insert_penalties),
            Command::BoxDimen(which) => {
                let register = self.scan_register()?;
                Value::Dimen(self.lasting.state.box_register(register).map_or(
                    Scaled::ZERO,
                    |content| match which {
                        BoxDimen::Width => content.width,
                        BoxDimen::Height => content.height,
                        BoxDimen::Depth => content.depth,
                    },
                ))
            }
            Command::Inquiry(Inquiry::LastPenalty) => Value::Int(self.last_node().0.penalty),
            Command::Inquiry(Inquiry::LastKern) => Value::Dimen(self.last_node().0.kern),
            Command::Inquiry(Inquiry::LastNodeType) => Value::Int(self.last_node().0.type_code),
            Command::Inquiry(Inquiry::LastSkip) => {
                let (last, is_math) = self.last_node();
                let glue = last.glue.unwrap_or(Glue::ZERO);
                if is_math {
                    Value::MuGlue(glue)
                } else {
                    Value::Glue(glue)
                }
            }
            _ => Value::Int(self.lasting.typesetting.last_badness),
        })
    }

    pub(crate) fn font_value(&mut self, command: Command) -> Flow<Value> {
        if command == Command::FontDimen {
            let (font, parameter) = self.scan_font_parameter()?;
            return Ok(Value::Dimen(parameter.map_or(Scaled::ZERO, |parameter| {
                self.lasting.fonts[font].get(parameter)
            })));
        }

        let font = self.scan_font()?;
        if let Command::Inquiry(inquiry) = command {
            let code = self.scan_code_point()?;
            let size = self.lasting.fonts[font].char_size(code);

            return Ok(Value::Dimen(match inquiry {
                Inquiry::FontCharWidth => size.width,
                Inquiry::FontCharHeight => size.height,
                Inquiry::FontCharDepth => size.depth,
                _ => size.italic,
            }));
        }

        Ok(Value::Int(match command {
            Command::FontInt(FontInt::HyphenChar) => self.lasting.fonts[font].hyphen_char,
            Command::FontInt(FontInt::SkewChar) => self.lasting.fonts[font].skew_char,
            Command::FontTable(table) => {
                let code = self.scan_character()?;
                match char_code(table) {
                    Some(table) => self.lasting.fonts.char_code(table, font, code),
                    None => self.lasting.fonts[font].tag_code(code),
                }
            }
            _ => self.lasting.fonts[font].lacks_ligatures().into(),
        }))
    }

    /// XeTeX's `\lpcode` and `\rpcode`.
    pub(crate) fn protrusion_value(&mut self, name: Token, table: FontTable) -> Flow<i32> {
        let font = self.scan_font()?;
        let code = self.scan_protrusion_code(name, font)?;
        Ok(self.lasting.fonts[font].protrusion(protruding_edge(table), code))
    }

    /// What follows `\fontdimen`. A parameter that the font cannot have is an error. TeX
    /// calls this `find_font_dimen`.
    fn scan_font_parameter(&mut self) -> Flow<(FontId, Option<Parameter>)> {
        let number = self.scan_int()?;
        let font = self.scan_font()?;
        let parameter = self
            .lasting
            .fonts
            .find_parameter(font, number)
            .map_err(|_| self.overflow("font memory", Fonts::MAX_WORDS))?;

        if parameter.is_none() {
            let help = "A font gains parameters only until the next font is loaded.";
            let problem = Problem::new("Font % has only % fontdimen parameters", help);
            let problem = match self.lasting.fonts[font].identifier {
                Some(identifier) => problem.with(identifier),
                None => problem.with("\\nullfont"),
            };
            self.error(problem.with(self.lasting.fonts[font].parameter_count() as u32))?;
        }
        Ok((font, parameter))
    }

    fn scan_assigned_int(&mut self) -> Flow<i32> {
        self.scan_optional_equals()?;
        self.scan_int()
    }

    fn scan_assigned_dimen(&mut self) -> Flow<Scaled> {
        self.scan_optional_equals()?;
        self.scan_dimen()
    }

    /// Only `\setbox` and the names of fonts heed `scope`: no group restores the rest.
    pub(crate) fn assign_typesetting(
        &mut self,
        token: Token,
        command: Command,
        scope: Scope,
    ) -> Flow {
        match command {
            Command::SetBox => self.assign_box(scope)?,
            Command::Font => self.define_font(token, scope)?,
            Command::Hyphenation => self.read_exceptions()?,
            Command::Patterns => self.read_patterns(token)?,
            Command::SpaceFactor | Command::PrevDepth if !self.mode_has(command) => {
                self.report_illegal_case(command)?
            }
            Command::SpaceFactor => match self.scan_assigned_int()? {
                factor @ 1..=32_767 => self.lasting.nest.list.space_factor = factor,
                factor => self.error(
                    Problem::new("Bad space factor (%)", "It lies between 1 and 32767.")
                        .with(factor),
                )?,
            },
            Command::PrevDepth => self.lasting.nest.list.prev_depth = self.scan_assigned_dimen()?,
            Command::PrevGraf => match self.scan_assigned_int()? {
                lines @ 0.. => self.vertical_list().prev_graf = lines,
                lines => self.error(
                    Problem::new(
                        "Bad \\prevgraf (%)",
                        "A number of lines cannot be negative.",
                    )
                    .with(lines),
                )?,
            },
            Command::PageDimen(which) => {
                *self
                    .lasting
                    .typesetting
                    .page
                    .dimension_mut(page_dimension(which)) = self.scan_assigned_dimen()?
            }
            Command::PageInt(PageInt::DeadCycles) => {
                self.lasting.nest.dead_cycles = self.scan_assigned_int()?
            }
            Command::PageInt(_) => {
                self.lasting.typesetting.page.insert_penalties = self.scan_assigned_int()?
            }
            Command::BoxDimen(which) => {
                let register = self.scan_register()?;
                let size = self.scan_assigned_dimen()?;
                if let Some(content) = self.lasting.state.box_register_mut(register) {
                    match which {
                        BoxDimen::Width => content.width = size,
                        BoxDimen::Height => content.height = size,
                        BoxDimen::Depth => content.depth = size,
                    }
                }
            }
            Command::FontDimen => {
                let (font, parameter) = self.scan_font_parameter()?;
                let value = self.scan_assigned_dimen()?;
                if let Some(parameter) = parameter {
                    self.lasting.fonts.set_parameter(font, parameter, value);
                }
            }
            _ => self.assign_font_number(token, command)?,
        }
        Ok(())
    }

    fn assign_box(&mut self, scope: Scope) -> Flow {
        let register = self.scan_register()?;
        self.scan_optional_equals()?;
        if self.scratch.forbids_set_box {
            let help = "No box can be made between an \\accent and its letter, or after an alignment in a display.";
            return self.error(Problem::new("Improper \\setbox", help));
        }
        self.scan_box(BoxUse::Set(register, scope))
    }

    fn assign_font_number(&mut self, name: Token, command: Command) -> Flow {
        let font = self.scan_font()?;
        match command {
            Command::FontInt(FontInt::HyphenChar) => {
                self.lasting.fonts[font].hyphen_char = self.scan_assigned_int()?
            }
            Command::FontInt(FontInt::SkewChar) => {
                self.lasting.fonts[font].skew_char = self.scan_assigned_int()?
            }
            Command::FontTable(table) if self.lasting.state.dialects.xetex => {
                let code = self.scan_protrusion_code(name, font)?;
                let value = self.scan_assigned_int()?;
                self.lasting.fonts[font].set_protrusion(protruding_edge(table), code, value);
            }
            Command::FontTable(table) => {
                let code = self.scan_character()?;
                let value = self.scan_assigned_int()?;
                match char_code(table) {
                    Some(table) => self.lasting.fonts.set_char_code(table, font, code, value),
                    None => self.lasting.fonts.set_tag_code(font, code, value),
                }
            }
            _ => self.lasting.fonts.remove_ligatures(font),
        }
        Ok(())
    }

    /// Carries out assignments, and gives the first token that starts none.
    pub(super) fn do_assignments(&mut self) -> Flow<Token> {
        loop {
            let token = self.next_non_blank_non_relax()?;
            if !self.meaning(token).is_assignment() {
                return Ok(token);
            }
            self.scratch.forbids_set_box = true;
            self.assignment(token)?;
            self.scratch.forbids_set_box = false;
        }
    }

    pub(crate) fn page_mark(&self, kind: command::MarkKind, class: u16) -> Option<TokenList> {
        let kind = match kind {
            command::MarkKind::Top => MarkKind::Top,
            command::MarkKind::First => MarkKind::First,
            command::MarkKind::Bottom => MarkKind::Bottom,
            command::MarkKind::SplitFirst => MarkKind::SplitFirst,
            command::MarkKind::SplitBottom => MarkKind::SplitBottom,
        };
        self.lasting.typesetting.marks.get(kind, class).cloned()
    }

    /// `\pdfinsertht`
    pub(crate) fn insert_height(&self, number: u16) -> Option<Scaled> {
        self.lasting.typesetting.page.insertion_size(number.into())
    }
}

fn page_dimension(which: PageDimen) -> PageDimension {
    match which {
        PageDimen::Goal => PageDimension::Goal,
        PageDimen::Total => PageDimension::Total,
        PageDimen::Stretch => PageDimension::Stretch(Order::Normal),
        PageDimen::FilStretch => PageDimension::Stretch(Order::Fil),
        PageDimen::FillStretch => PageDimension::Stretch(Order::Fill),
        PageDimen::FilllStretch => PageDimension::Stretch(Order::Filll),
        PageDimen::Shrink => PageDimension::Shrink,
        PageDimen::Depth => PageDimension::Depth,
    }
}
