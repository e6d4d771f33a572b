//! `\insert` and `\vadjust`.

use crate::base::flow::Flow;
use crate::base::parameters::Dialect;
use crate::base::parameters::{DimenParam, GlueParam, IntParam};
use crate::engine::Engine;
use crate::engine::nest::Mode;
use crate::engine::state::groups::GroupKind;
use crate::engine::transcript::problem::Problem;
use crate::typeset::pack::vpack_natural;
use crate::typeset::page::PAGE_BOX;
use crate::typeset::{Adjustment, BoxNode, Insertion, Node};

impl Engine {
    pub(super) fn begin_insertion(&mut self) -> Flow {
        let mut number = self.scan_eight_bits()?;
        if u16::from(number) == PAGE_BOX {
            self.error(Problem::new(
                "You can't \\insert255",
                "Box 255 is where the finished page goes. Box 0 is used instead.",
            ))?;
            number = 0;
        }
        self.begin_migrating_list(GroupKind::Insert(number))
    }

    pub(super) fn begin_adjustment(&mut self) -> Flow {
        let before =
            self.lasting.state.dialects.has(Dialect::Shared) && self.scan_keyword("pre")?;
        self.begin_migrating_list(GroupKind::Adjust { before })
    }

    fn begin_migrating_list(&mut self, kind: GroupKind) -> Flow {
        self.begin_group(kind)?;
        self.scan_left_brace()?;
        self.reset_paragraph_shape();
        self.begin_list(Mode::InternalVertical)
    }

    fn end_migrating_list(&mut self) -> Flow<Box<BoxNode>> {
        self.end_group()?;
        let list = self.end_list_level().nodes;
        let content = vpack_natural(self, list);
        self.check_nesting(content.nesting).map(|()| content)
    }

    pub(super) fn end_insertion(&mut self, number: u8) -> Flow {
        self.end_paragraph()?;
        let split_top_skip = self.lasting.state.glue(GlueParam::SplitTopSkip);
        let split_max_depth = self.dimen(DimenParam::SplitMaxDepth);
        let floating_penalty = self.int(IntParam::FloatingPenalty);
        let BoxNode {
            height,
            depth,
            nesting,
            list,
            ..
        } = *self.end_migrating_list()?;

        let insertion = Insertion {
            number,
            size: height + depth,
            split_top_skip,
            split_max_depth,
            floating_penalty,
            nesting,
            list,
        };

        self.lasting
            .nest
            .list
            .nodes
            .push(Node::Insertion(Box::new(insertion)));
        self.build_page_if_outermost()
    }

    pub(super) fn end_adjustment(&mut self, before_line: bool) -> Flow {
        self.end_paragraph()?;
        let BoxNode { nesting, list, .. } = *self.end_migrating_list()?;
        self.lasting
            .nest
            .list
            .nodes
            .push(Node::Adjustment(Box::new(Adjustment {
                before_line,
                nesting,
                list,
            })));
        Ok(())
    }
}
