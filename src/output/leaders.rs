//! Where the copies of a box go, in leaders.
//!
//! Only whole copies are set. Aligned ones lie on a grid that starts at the edge of the enclosing
//! box, so that the dots of a table of contents form columns. Centred ones share the room left over
//! between the two ends, and expanded ones between all gaps.

use crate::base::arith::Scaled;
use crate::typeset::LeaderKind;

/// Leaders get this much more room, so that the rounding of glue never costs a box.
pub(super) const ROUNDING_SLACK: Scaled = Scaled(10);

/// Where each box of `size` starts, in leaders that fill `space` from `start`. Aligned
/// ones count from `edge`.
pub(super) fn copies(
    kind: LeaderKind,
    edge: Scaled,
    start: Scaled,
    space: Scaled,
    size: Scaled,
) -> impl Iterator<Item = Scaled> {
    let room = space + ROUNDING_SLACK;
    let layout = (size > Scaled::ZERO && space > Scaled::ZERO && room > Scaled::ZERO).then(|| {
        let count = room.0 / size.0;
        let rest = Scaled(room.0 % size.0);
        match kind {
            LeaderKind::Aligned => {
                let first = edge + size * ((start - edge) / size.0).0;
                (if first < start { first + size } else { first }, size)
            }
            LeaderKind::Centered => (start + rest / 2, size),
            LeaderKind::Expanded => {
                let gap = rest / count.saturating_add(1);
                (start + (rest - gap * (count - 1)) / 2, size + gap)
            }
        }
    });

    let starts = layout
        .into_iter()
        .flat_map(|(first, step)| std::iter::successors(Some(first), move |&at| Some(at + step)));
    starts.take_while(move |&at| at + size <= start + room)
}
