//! Which glyphs of a run stand for which of its characters.

use crate::font::native::PlacedGlyph;
use crate::output::GlyphRun;

/// The least group of glyphs that has a piece of text to itself.
pub struct Cluster<'a> {
    pub glyphs: &'a [PlacedGlyph],
    pub text: &'a [u16],
}

/// From left to right.
pub fn clusters<'a>(run: &GlyphRun<'a>) -> impl Iterator<Item = Cluster<'a>> {
    let GlyphRun { glyphs, text, .. } = *run;

    // Mostly the text runs from left to right, and a cluster ends where the next glyph's starts.
    let mut starts = Vec::new();
    if !glyphs.is_sorted_by_key(|glyph| glyph.cluster) {
        starts.extend(glyphs.iter().map(|glyph| glyph.cluster));
        starts.sort_unstable();
    }

    let mut passed = 0;
    glyphs
        .chunk_by(|one, other| one.cluster == other.cluster)
        .map(move |group| {
            passed += group.len();
            let start = group[0].cluster;
            let end = if starts.is_empty() {
                glyphs.get(passed).map(|next| next.cluster)
            } else {
                starts
                    .get(starts.partition_point(|&other| other <= start))
                    .copied()
            };

            let range = start as usize..end.map_or(text.len(), |end| end as usize);
            Cluster {
                glyphs: group,
                text: text.get(range).unwrap_or_default(),
            }
        })
}
