//! Making boxes, putting them to their use, and opening them again.

use std::mem::take;

use super::text::NORMAL_SPACE_FACTOR;
use crate::base::flow::Flow;
use crate::base::parameters::Dialect;
use crate::base::parameters::{DimenParam, IntParam, TokensParam};
use crate::engine::Engine;
use crate::engine::nest::Mode;
use crate::engine::state::BoxValue;
use crate::engine::state::command::{BoxSource, Command, LeaderStyle, Unpack};
use crate::engine::state::groups::{BoxUse, GroupKind};
use crate::engine::transcript::problem::Problem;
use crate::typeset::list::copy_list;
use crate::typeset::math::noad::{Field, Noad, NoadKind};
use crate::typeset::pack::{
    BoxSize, Migrated, align_at_top, hpack, hpack_migrating, interline_glue, vpack,
};
use crate::typeset::page::vsplit;
use crate::typeset::{BoxNode, LeaderKind, Leaders, Node, SourceMark};

impl Engine {
    /// `\raise` and its kin. `backwards` is up or to the left.
    pub(super) fn move_box(&mut self, backwards: bool) -> Flow {
        let shift = self.scan_dimen()?;
        self.scan_box(BoxUse::Append(if backwards { -shift } else { shift }))
    }

    /// Reads the box, or for leaders the rule, that must come next.
    pub(crate) fn scan_box(&mut self, box_use: BoxUse) -> Flow {
        let token = self.next_non_blank_non_relax()?;
        match (*self.meaning(token), box_use) {
            (Command::MakeBox(source), _) => self.begin_box(source, box_use),
            (command @ (Command::HRule | Command::VRule), BoxUse::Leaders(style)) => {
                let rule = self.scan_rule(command)?;
                self.append_leaders(style, Node::Rule(rule))
            }
            _ => {
                let help = "The command before this needs \\hbox, \\vbox, \\vtop, \\box, \\copy, \\vsplit or \\lastbox.";
                self.error_before(token, Problem::new("A <box> was supposed to be here", help))
            }
        }
    }

    pub(super) fn begin_box(&mut self, source: BoxSource, box_use: BoxUse) -> Flow {
        let content = match source {
            BoxSource::Box => self
                .scan_register()
                .map(|register| self.lasting.state.box_register_mut(register).take())?,
            BoxSource::Copy => {
                let register = self.scan_register()?;
                let mut copy = self
                    .lasting
                    .state
                    .box_register(register)
                    .cloned()
                    .map(Box::new);
                if let Some(copy) = &mut copy {
                    self.note_source_of_copy(&mut copy.list);
                }
                copy
            }
            BoxSource::LastBox => self.take_last_box()?,
            BoxSource::VSplit => self.split_box()?,
            BoxSource::HBox => {
                let adjusted = matches!(box_use, BoxUse::Append(_)) && self.mode().is_vertical();
                self.begin_sized_group(|size| GroupKind::HBox {
                    box_use,
                    size,
                    adjusted,
                })?;
                self.begin_list(Mode::RestrictedHorizontal)?;
                return self.push_parameter(TokensParam::EveryHBox);
            }
            BoxSource::VBox | BoxSource::VTop => {
                return self.begin_vbox(|size| GroupKind::VBox {
                    box_use,
                    size,
                    top: source == BoxSource::VTop,
                });
            }
        };
        self.use_box(content, box_use)
    }

    /// Reads `to` or `spread` and the opening brace. TeX calls this `scan_spec`.
    pub(super) fn begin_sized_group(&mut self, kind: impl FnOnce(BoxSize) -> GroupKind) -> Flow {
        let size = if self.scan_keyword("to")? {
            BoxSize::To(self.scan_dimen()?)
        } else if self.scan_keyword("spread")? {
            BoxSize::Spread(self.scan_dimen()?)
        } else {
            BoxSize::NATURAL
        };
        self.begin_group(kind(size))?;
        self.scan_left_brace()
    }

    pub(super) fn begin_vbox(&mut self, kind: impl FnOnce(BoxSize) -> GroupKind) -> Flow {
        self.begin_sized_group(kind)?;
        self.reset_paragraph_shape();
        self.begin_list(Mode::InternalVertical)?;
        let is_marked = self.outside.settings.marked_places.centred_boxes;
        self.insert_source_special(
            is_marked && matches!(self.lasting.state.group(), GroupKind::VCenter(_)),
        )?;
        self.push_parameter(TokensParam::EveryVBox)
    }

    pub(super) fn end_hbox(&mut self, box_use: BoxUse, size: BoxSize, adjusted: bool) -> Flow {
        self.end_group()?;
        let list = self.end_list_level().nodes;
        let (BoxUse::Append(shift), true) = (box_use, adjusted) else {
            let content = hpack(self, list, size);
            return self.use_box(Some(content), box_use);
        };

        let mut migrated = Migrated::default();
        let mut content = hpack_migrating(self, list, size, &mut migrated);
        content.shift = shift;
        self.lasting.nest.list.nodes.append(&mut migrated.before);
        self.space_line(&content);
        self.lasting.nest.list.nodes.push(Node::Box(content));
        self.lasting.nest.list.nodes.append(&mut migrated.after);
        self.build_page_if_outermost()
    }

    pub(super) fn end_vbox(&mut self, box_use: BoxUse, size: BoxSize, top: bool) -> Flow {
        self.end_paragraph()?;
        let max_depth = self.dimen(DimenParam::BoxMaxDepth);
        let is_upwards = self.is_on(IntParam::XeTexUpwardsMode);
        self.end_group()?;
        let list = self.end_list_level().nodes;
        let mut content = vpack(self, list, size, max_depth);
        content.is_upwards = is_upwards;
        if top {
            align_at_top(&mut content);
        }
        self.use_box(Some(content), box_use)
    }

    /// Every way to put a list into another again and again comes past this check.
    #[inline]
    pub(super) fn check_nesting(&mut self, nesting: u32) -> Flow {
        if nesting > BoxNode::MAX_NESTING {
            Err(self.overflow("box nesting", BoxNode::MAX_NESTING as usize))
        } else {
            Ok(())
        }
    }

    /// TeX calls this `box_end`.
    fn use_box(&mut self, content: BoxValue, box_use: BoxUse) -> Flow {
        self.check_nesting(content.as_ref().map_or(0, |content| content.nesting))?;
        match (box_use, content) {
            (BoxUse::Set(register, scope), content) => self.set_box(register, content, scope),
            (_, None) => {}
            (BoxUse::Append(shift), Some(mut content)) => {
                content.shift = shift;
                self.append_box(content);
                return self.build_page_if_outermost();
            }
            (BoxUse::ShipOut, Some(content)) => return self.ship_out(*content),
            (BoxUse::Leaders(style), Some(content)) => {
                return self.append_leaders(style, Node::Box(content));
            }
        }
        Ok(())
    }

    pub(super) fn append_box(&mut self, content: Box<BoxNode>) {
        if self.mode().is_math() {
            return self
                .lasting
                .nest
                .list
                .nodes
                .push(Node::Noad(Noad::new(NoadKind::Ord, Field::Box(content))));
        }

        if self.mode().is_vertical() {
            self.space_line(&content);
        }
        self.lasting.nest.list.space_factor = NORMAL_SPACE_FACTOR;
        self.lasting.nest.list.nodes.push(Node::Box(content));
    }

    /// Appends the interline glue for `line`, which is to come next in a vertical list.
    pub(super) fn space_line(&mut self, line: &BoxNode) {
        let mut prev_depth = self.lasting.nest.list.prev_depth;
        let glue = interline_glue(self, &mut prev_depth, line);
        self.lasting.nest.list.nodes.extend(glue);
        self.lasting.nest.list.prev_depth = prev_depth;
    }

    fn append_leaders(&mut self, style: LeaderStyle, filler: Node) -> Flow {
        let token = self.next_non_blank_non_relax()?;
        let ((Command::HSkip(skip), false) | (Command::VSkip(skip), true)) =
            (*self.meaning(token), self.mode().is_vertical())
        else {
            let help = "After their box or rule, leaders need glue to fill: \\hskip or \\hfil in a line, and \\vskip or \\vfil \
                        between lines.";
            return self.error_before(
                token,
                Problem::new("Leaders not followed by proper glue", help),
            );
        };

        let kind = match style {
            LeaderStyle::Aligned => LeaderKind::Aligned,
            LeaderStyle::Centered => LeaderKind::Centered,
            LeaderStyle::Expanded => LeaderKind::Expanded,
        };
        let spec = self.scan_skip(skip)?;

        self.append_node(Node::Leaders(Box::new(Leaders {
            kind,
            spec,
            source: SourceMark::NONE,
            filler,
        })));
        Ok(())
    }

    fn take_last_box(&mut self) -> Flow<BoxValue> {
        if self.mode().is_math() || self.last_node_is_on_page() {
            let help = "No box can be taken back from a formula, or from the current page.";
            return self
                .refuse_in_this_mode(Command::MakeBox(BoxSource::LastBox), help)
                .map(|()| None);
        }

        let Some(Node::Box(mut content)) = self.take_last_if(|node| matches!(node, Node::Box(_)))
        else {
            return Ok(None);
        };
        content.shift = Default::default();
        Ok(Some(content))
    }

    fn split_box(&mut self) -> Flow<BoxValue> {
        let register = self.scan_register()?;
        if !self.scan_keyword("to")? {
            self.error(Problem::new(
                "Missing `to' inserted",
                "The form is \\vsplit<register> to <height>.",
            ))?;
        }
        let height = self.scan_dimen()?;
        vsplit(self, register.0, height)
    }

    /// `\unhbox` and its kin. TeX calls this `unpackage`.
    pub(super) fn unpack(&mut self, kind: Unpack) -> Flow {
        let mut list = match kind {
            Unpack::PageDiscards => take(&mut self.lasting.typesetting.page.discards),
            Unpack::SplitDiscards => take(&mut self.lasting.typesetting.split_discards),
            Unpack::Box | Unpack::Copy => {
                let register = self.scan_register()?;
                let Some(content) = self.lasting.state.box_register(register) else {
                    return Ok(());
                };
                if self.mode().is_math() || content.is_vertical() != self.mode().is_vertical() {
                    let help = "An \\hbox opens only in horizontal mode, a \\vbox only in vertical mode, and none in a formula.";
                    return self.error(Problem::new("Incompatible list can't be unboxed", help));
                }

                match kind {
                    Unpack::Copy => {
                        let mut copy = copy_list(&content.list);
                        self.note_source_of_copy(&mut copy);
                        copy
                    }
                    _ => self
                        .lasting
                        .state
                        .box_register_mut(register)
                        .take()
                        .map(|content| content.list)
                        .unwrap_or_default(),
                }
            }
        };

        if self.lasting.state.dialects.has(Dialect::Shared) {
            list.retain(|node| !matches!(node, Node::MarginKern { .. }));
        }

        if self.lasting.nest.list.nodes.is_empty() {
            self.lasting.nest.list.nodes = list
        } else {
            self.lasting.nest.list.nodes.append(&mut list)
        }
        Ok(())
    }
}
