//! `\showlists` and `\showgroups`.

use std::mem::{replace, take};

use crate::base::arith::Scaled;
use crate::base::parameters::DimenParam;
use crate::engine::Engine;
use crate::engine::nest::{ListState, Mode};
use crate::engine::state::command::Command;
use crate::engine::state::groups::{BoxUse, GroupKind, Scope};
use crate::engine::transcript::writer::TokenPrinter;
use crate::typeset::Side;
use crate::typeset::pack::BoxSize;
use crate::typeset::page::show_page;
use crate::typeset::show::show_list;
use crate::typeset::{Language, Node};

impl Engine {
    /// Prints every open list, the innermost first. TeX calls this `show_activities`.
    pub(crate) fn show_lists(&mut self) {
        let mut lists = take(&mut self.lasting.nest.outer);
        lists.push(take(&mut self.lasting.nest.list));
        self.out().print_nl("");
        self.out().print_ln();

        for (depth, list) in lists.iter().enumerate().rev() {
            self.show_list_heading(list);
            if depth == 0 {
                show_page(self, &list.nodes)
            } else {
                show_list(self, &list.nodes)
            }
            self.show_list_state(list);
        }

        self.lasting.nest.list = lists.pop().unwrap_or_default();
        self.lasting.nest.outer = lists;
    }

    fn show_list_heading(&mut self, list: &ListState) {
        let out = self.out();
        out.note_shown_line();
        out.print_nl(&format!(
            "### {} entered at line {}",
            list.mode.name(),
            list.opened.line
        ));

        let language = list.first_language;
        if list.mode == Mode::Horizontal && language != Language::new(0, 2, 3) {
            write!(
                out,
                " (language{}:hyphenmin{},{})",
                language.number, language.left_min, language.right_min
            );
        }

        if list.is_output_routine && list.opened.line != 0 {
            out.print(" (\\output routine)");
        }
    }

    fn show_list_state(&mut self, list: &ListState) {
        let ignored_depth = self.dimen(DimenParam::PdfIgnoredDimen);
        let out = self.out();
        if list.mode.is_vertical() {
            out.print_nl("prevdepth ");
            if list.prev_depth <= ignored_depth {
                out.print("ignored")
            } else {
                out.print_scaled(list.prev_depth)
            }

            if list.prev_graf != 0 {
                write!(
                    out,
                    ", prevgraf {} line{}",
                    list.prev_graf,
                    if list.prev_graf == 1 { "" } else { "s" }
                );
            }
        } else if list.mode.is_horizontal() {
            out.print_nl(&format!("spacefactor {}", list.space_factor));
            if list.mode == Mode::Horizontal && list.language > 0 {
                write!(out, ", current language {}", list.language);
            }
        } else if let Some(fraction) = &list.fraction {
            out.print("this will begin denominator of:");
            show_list(self, &[Node::Fraction(fraction.clone())]);
        }
    }

    /// Prints every open group, with the command that opened it. e-TeX calls this
    /// `show_save_groups`.
    pub(crate) fn show_groups(&mut self) {
        let lists = self
            .lasting
            .nest
            .outer
            .iter()
            .chain([&self.lasting.nest.list])
            .map(|list| (list.mode, list.follows_middle))
            .collect();

        let mut walk = NestWalk {
            lists,
            level: self.lasting.nest.outer.len(),
            alignment: InAlignment::Outside,
        };
        let mut out = self.writer();

        out.print_nl("");
        out.print_ln();
        for (index, group) in out.state.groups().iter().enumerate().rev() {
            out.print_nl("### ");
            out.print_group(group, index + 1, " entered at line ");
            out.print(" (");
            walk.describe(&mut out, group.kind);
            out.print(")");
        }
        out.print_nl("### bottom level");
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum InAlignment {
    Outside,
    AfterNoAlign,
    AfterEntry,
}

/// Goes outwards through the lists, in step with the groups.
struct NestWalk {
    /// Each one's mode, and whether `\middle` began it.
    lists: Vec<(Mode, bool)>,
    level: usize,
    alignment: InAlignment,
}

impl NestWalk {
    fn list(&self, level: usize) -> (Mode, bool) {
        self.lists.get(level).copied().unwrap_or_default()
    }

    /// Leaves the next list that belongs to a group, as a paragraph does not, and gives
    /// its mode.
    fn leave_list(&mut self) -> Mode {
        while let Some(outer) = self.level.checked_sub(1) {
            let (mode, _) = self.list(self.level);
            self.level = outer;
            if mode != Mode::Horizontal {
                return mode;
            }
        }
        Mode::Vertical
    }

    fn describe(&mut self, out: &mut TokenPrinter, kind: GroupKind) {
        let mode = self.leave_list();
        let (outer_mode, _) = self.list(self.level);
        if matches!(
            kind,
            GroupKind::Simple | GroupKind::SemiSimple | GroupKind::NoAlign
        ) {
            self.level += 1;
        }

        match kind {
            GroupKind::Outermost | GroupKind::Simple | GroupKind::Math(_) => {}
            GroupKind::SemiSimple => return out.print_esc("begingroup"),
            GroupKind::Output => return out.print_esc("output"),
            GroupKind::MathLeft => {
                return out.print_esc(if self.list(self.level + 1).1 {
                    "middle"
                } else {
                    "left"
                });
            }
            GroupKind::MathShift { number: Some(side) } => {
                let left = side == Side::Left;
                return out.print_command(Command::EquationNumber { left });
            }
            GroupKind::MathShift { number: None } => {
                return out.print(if mode == Mode::DisplayMath { "$$" } else { "$" });
            }
            GroupKind::HBox { box_use, size, .. } => {
                print_box_use(out, box_use, outer_mode);
                print_sized(out, "hbox", size);
            }
            GroupKind::VBox { box_use, size, top } => {
                print_box_use(out, box_use, outer_mode);
                print_sized(out, if top { "vtop" } else { "vbox" }, size);
            }
            GroupKind::VCenter(size) => print_sized(out, "vcenter", size),
            GroupKind::Align(Some(size)) => {
                self.alignment = InAlignment::Outside;
                print_sized(
                    out,
                    if mode == Mode::InternalVertical {
                        "halign"
                    } else {
                        "valign"
                    },
                    size,
                );
            }
            GroupKind::Align(None)
                if replace(&mut self.alignment, InAlignment::AfterEntry)
                    == InAlignment::AfterNoAlign =>
            {
                self.level += 1;
                return out.print_esc("cr");
            }
            GroupKind::Align(None) => {
                self.level = self.level.saturating_sub(1);
                return out.print("align entry");
            }
            GroupKind::NoAlign => {
                self.alignment = InAlignment::AfterNoAlign;
                out.print_esc("noalign");
            }
            GroupKind::Discretionary(done) | GroupKind::MathChoice(done) => {
                out.print_esc(if kind == GroupKind::MathChoice(done) {
                    "mathchoice"
                } else {
                    "discretionary"
                });
                out.print(&"{}".repeat(done.into()));
            }
            // pdfTeX looks at the wrong word of its save stack here: the one for `pre`.
            GroupKind::Insert(_) => out.print_esc("insert0"),
            GroupKind::Adjust { before } => {
                out.print_esc(if before { "insert1" } else { "insert0" })
            }
        }
        out.print("{");
    }
}

fn print_sized(out: &mut TokenPrinter, name: &str, size: BoxSize) {
    out.print_esc(name);
    match size {
        BoxSize::To(Scaled::ZERO) | BoxSize::Spread(Scaled::ZERO) => {}
        BoxSize::To(size) => write!(out, " to{size}pt"),
        BoxSize::Spread(size) => write!(out, " spread{size}pt"),
    }
}

fn print_box_use(out: &mut TokenPrinter, box_use: BoxUse, mode: Mode) {
    match box_use {
        BoxUse::Append(Scaled::ZERO) => {}
        BoxUse::Append(shift) => {
            let backwards = shift < Scaled::ZERO;
            out.print_command(if mode.is_vertical() {
                Command::MoveSideways { left: backwards }
            } else {
                Command::MoveVertically { up: backwards }
            });
            write!(out, "{}pt", shift.abs());
        }
        BoxUse::Set(register, scope) => {
            if scope == Scope::Global {
                out.print_esc("global");
            }
            out.print_esc("setbox");
            write!(out, "{}=", register.0);
        }
        BoxUse::ShipOut => out.print_esc("shipout"),
        BoxUse::Leaders(style) => out.print_command(Command::Leaders(style)),
    }
}
