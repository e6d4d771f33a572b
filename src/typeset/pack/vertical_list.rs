//! Stacking boxes, with the glue that keeps their baselines apart.
//!
//! Baselines are `\baselineskip` apart, unless the boxes would then come closer than
//! `\lineskiplimit`: those get `\lineskip` between their edges. So a vertical list must remember
//! the depth of its last box.

use crate::base::arith::Scaled;
use crate::base::parameters::{DimenParam, GlueParam, IntParam};
use crate::typeset::list::push_with;
use crate::typeset::{BoxNode, Node, Segment, TypesetHost};

/// The glue that goes before `line` in a vertical list, unless `prev_depth` says that none does. Sets
/// `prev_depth` for the box after it. With the push of the two, TeX calls this `append_to_vlist`.
#[inline]
pub fn interline_glue(
    host: &impl TypesetHost,
    prev_depth: &mut Scaled,
    line: &BoxNode,
) -> Option<Node> {
    let (near, far) = if host.int(IntParam::XeTexUpwardsMode) > 0 {
        (line.depth, line.height)
    } else {
        (line.height, line.depth)
    };
    let before = std::mem::replace(prev_depth, far);

    (before > host.dimen(DimenParam::PdfIgnoredDimen)).then(|| {
        let baseline = host.glue(GlueParam::BaselineSkip);
        let width = baseline.width - before - near;
        if width < host.dimen(DimenParam::LineSkipLimit) {
            Node::parameter_glue(GlueParam::LineSkip, host.glue(GlueParam::LineSkip))
        } else {
            Node::parameter_glue(GlueParam::BaselineSkip, baseline.with_width(width))
        }
    })
}

/// A vertical list under construction, lent to the routines that add a paragraph or a
/// display to it.
#[derive(Clone, Debug, Default)]
pub struct VerticalList {
    pub nodes: Vec<Node>,
    /// `\prevdepth`
    pub prev_depth: Scaled,
    /// `\prevgraf`
    pub lines_so_far: i32,
    /// The directions that were open where a display cut the paragraph. e-TeX calls this
    /// `LR_save`.
    pub open_segments: Vec<Segment>,
}

impl VerticalList {
    /// TeX calls this `append_to_vlist`.
    pub fn append_box(&mut self, host: &impl TypesetHost, content: Box<BoxNode>) {
        self.nodes
            .extend(interline_glue(host, &mut self.prev_depth, &content));
        push_with(&mut self.nodes, || Node::Box(content));
    }
}
