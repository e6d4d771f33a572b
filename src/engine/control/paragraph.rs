//! The start and end of paragraphs.

use std::mem::take;

use crate::base::flow::Flow;
use crate::base::parameters::{DimenParam, GlueParam, IntParam, TokensParam};
use crate::base::token::Token;
use crate::engine::Engine;
use crate::engine::nest::Mode;
use crate::engine::state::command::{Command, ParagraphStart};
use crate::engine::state::groups::Scope;
use crate::engine::state::slots::{Shape, WordSlot};
use crate::engine::transcript::problem::Problem;
use crate::typeset::pack::VerticalList;
use crate::typeset::paragraph::{Paragraph, break_into_lines};
use crate::typeset::{BoxNode, Node};

impl Engine {
    /// TeX calls this `new_graf`.
    pub(super) fn begin_paragraph(&mut self, is_indented: bool) -> Flow {
        self.lasting.nest.list.prev_graf = 0;
        if self.mode() == Mode::Vertical || !self.lasting.nest.list.nodes.is_empty() {
            self.append_node(Node::parameter_glue(
                GlueParam::ParSkip,
                self.lasting.state.glue(GlueParam::ParSkip),
            ));
        }

        self.begin_paragraph_list()?;
        if is_indented {
            self.append_node(Node::Box(BoxNode::with_width(
                self.dimen(DimenParam::ParIndent),
            )));
            self.insert_source_special(self.outside.settings.marked_places.indents)?;
        }
        self.push_parameter(TokensParam::EveryPar)?;
        self.build_page_if_one_level_in()
    }

    pub(super) fn begin_paragraph_list(&mut self) -> Flow {
        self.begin_list(Mode::Horizontal)?;
        self.lasting.nest.list.nodes = take(&mut self.scratch.buffers.paragraph);
        self.lasting.nest.list.first_language = self.language(self.int(IntParam::Language));
        self.lasting.nest.list.language = self.lasting.nest.list.first_language.number;
        Ok(())
    }

    /// `\indent` in a line or a formula.
    pub(super) fn indent_within_list(&mut self, kind: ParagraphStart) {
        if kind == ParagraphStart::Indent {
            self.append_box(BoxNode::with_width(self.dimen(DimenParam::ParIndent)));
        }
    }

    /// `\par` in horizontal mode.
    pub(super) fn end_paragraph_by_command(&mut self, token: Token) -> Flow {
        if self.lasting.input.brace_balance < 0 {
            self.off_save(token)?;
        }
        self.end_paragraph()?;
        self.build_page_if_outermost()
    }

    /// A vertical command has come in horizontal mode. TeX calls this `head_for_vmode`.
    pub(super) fn leave_horizontal_mode(&mut self, token: Token, command: Command) -> Flow {
        match command {
            _ if self.mode() == Mode::Horizontal => self.insert_par_before(token),
            Command::HRule => self.error(Problem::new(
                "You can't use `\\hrule' here except with leaders",
                "Inside an \\hbox or a table's entry, \\hrulefill or \\vrule draws a horizontal line.",
            )),
            _ => self.off_save(token),
        }
    }

    /// Ends the paragraph, if one is being built. TeX calls this `end_graf`.
    pub(super) fn end_paragraph(&mut self) -> Flow {
        if self.mode() == Mode::Horizontal {
            self.break_paragraph(false)?;
            self.lasting.nest.list.open_segments.clear();
            self.reset_paragraph_shape();
            self.lasting.transcript.forget_errors();
        }
        Ok(())
    }

    /// Moves the paragraph's lines to the enclosing list, and gives the index there of
    /// the last, if there are any.
    pub(super) fn break_paragraph(&mut self, before_display: bool) -> Flow<Option<usize>> {
        let mut list = self.end_list_level();
        let paragraph = Paragraph {
            language: list.first_language,
            first_line: list.opened.line as i32,
            before_display,
        };

        let last_line = (!list.nodes.is_empty()).then(|| {
            self.with_vertical_list(|engine, page| {
                break_into_lines(engine, &mut list.nodes, paragraph, page)
            })
        });
        self.scratch.buffers.paragraph = list.nodes;
        last_line.transpose()
    }

    /// Lends the current list, a vertical one, to `extend`.
    pub(super) fn with_vertical_list<T>(
        &mut self,
        extend: impl FnOnce(&mut Self, &mut VerticalList) -> T,
    ) -> T {
        let list = &mut self.lasting.nest.list;
        let nodes = take(&mut list.nodes);
        let open_segments = take(&mut list.open_segments);
        let mut page = VerticalList {
            nodes,
            prev_depth: list.prev_depth,
            lines_so_far: list.prev_graf,
            open_segments,
        };

        let result = extend(self, &mut page);
        let list = &mut self.lasting.nest.list;
        VerticalList {
            nodes: list.nodes,
            prev_depth: list.prev_depth,
            lines_so_far: list.prev_graf,
            open_segments: list.open_segments,
        } = page;
        result
    }

    /// Resets the parameters that last for one paragraph. TeX calls this
    /// `normal_paragraph`.
    pub(super) fn reset_paragraph_shape(&mut self) {
        let defaults = [
            (WordSlot::int(IntParam::Looseness), 0),
            (WordSlot::dimen(DimenParam::HangIndent), 0),
            (WordSlot::int(IntParam::HangAfter), 1),
        ];
        for (slot, default) in defaults {
            if self.lasting.state.word(slot) != default {
                self.set_word(slot, default, Scope::Local);
            }
        }

        for shape in [Shape::Paragraph, Shape::InterLinePenalties] {
            if self.lasting.state.shape(shape).is_some() {
                self.set_shape(shape, Vec::new(), Scope::Local);
            }
        }
    }
}
