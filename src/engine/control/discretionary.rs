//! `\discretionary` and `\-`.

use crate::base::flow::Flow;
use crate::engine::Engine;
use crate::engine::nest::Mode;
use crate::engine::state::groups::GroupKind;
use crate::engine::transcript::problem::Problem;
use crate::typeset::hyphenation::hyphen_of;
use crate::typeset::show::show_list;
use crate::typeset::{Discretionary, Node};

impl Engine {
    pub(super) fn append_discretionary_hyphen(&mut self) -> Flow {
        let font = self.lasting.state.current_font();
        let mut pre_break = Vec::new();
        if let Some(code) = hyphen_of(self, font) {
            let hyphen = self.character_node(code.into())?;
            let code = u8::try_from(code).ok();
            let kern = |left, right| {
                self.auto_kerns()
                    .between(&self.lasting.fonts, font, left, right)
            };
            let after = kern(code, None).filter(|_| hyphen.is_some());

            pre_break.extend([kern(None, code), hyphen, after].into_iter().flatten());
        }

        self.lasting
            .nest
            .list
            .nodes
            .push(Node::Discretionary(Box::new(Discretionary {
                pre_break,
                ..Discretionary::default()
            })));
        Ok(())
    }

    pub(super) fn begin_discretionary(&mut self) -> Flow {
        self.lasting
            .nest
            .list
            .nodes
            .push(Node::Discretionary(Box::default()));
        self.begin_discretionary_part(0)
    }

    fn begin_discretionary_part(&mut self, done: u8) -> Flow {
        self.begin_group(GroupKind::Discretionary(done))?;
        self.scan_left_brace()?;
        self.begin_list(Mode::RestrictedHorizontal)
    }

    /// TeX calls this `build_discretionary`.
    pub(super) fn end_discretionary_part(&mut self, done: u8) -> Flow {
        self.end_group()?;
        let mut part = self.end_list_level().nodes;
        if let Some(improper) = part
            .iter()
            .position(|node| !node.is_discretionary_material())
        {
            self.error(Problem::new(
                "Improper discretionary list",
                "Only characters, kerns, boxes and rules can stand here.",
            ))?;
            self.out().begin_diagnostic();
            self.out()
                .print_nl("The following discretionary sublist has been deleted:");
            show_list(self, &part.split_off(improper));
            self.out().end_diagnostic(true);
        }

        if done == 2 && !part.is_empty() && self.mode().is_math() {
            return self.error(Problem::new(
                "Illegal math \\discretionary",
                "In a formula, the third part must be empty.",
            ));
        }

        let Some(Node::Discretionary(discretionary)) = self.lasting.nest.list.nodes.last_mut()
        else {
            return Ok(());
        };

        discretionary.nesting = discretionary.nesting.max(Node::nesting_around(&part));
        match done {
            0 => discretionary.pre_break = part,
            1 => discretionary.post_break = part,
            _ => {
                match u8::try_from(part.len()) {
                    Ok(count) => discretionary.replace_count = count,
                    Err(_) => self.error(Problem::new(
                        "Discretionary list is too long",
                        "The third part can have 255 items.",
                    ))?,
                }
                self.lasting.nest.list.nodes.append(&mut part);
                return Ok(());
            }
        }
        self.begin_discretionary_part(done + 1)
    }
}
