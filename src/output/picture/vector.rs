//! A page as an SVG file. Letters become outlines, so it needs no font.

use hayro::hayro_interpret::InterpreterSettings;
use hayro::kurbo::Rect;
use hayro_svg::SvgRenderSettings;

use super::{Page, Painter, Paper};

impl<'a> Painter<'a> {
    pub fn svg(&self, page: Page<'a>, area: Rect, paper: Paper) -> String {
        let whole = hayro_svg::convert(
            page.0,
            &self.vector,
            &InterpreterSettings::default(),
            &SvgRenderSettings::default(),
        );

        // The converter's own opening tag has no unit, which makes a page a quarter too
        // small. On an empty page it is the only tag.
        let (_, content) = whole.split_once('>').unwrap_or_default();
        let content = content.trim_end().trim_end_matches("</svg>");

        let [x, y, width, height] =
            [area.x0, area.y0, area.width(), area.height()].map(|length| length as f32);
        let background = match paper {
            Paper::White => format!(
                "\n    <rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>"
            ),
            Paper::Transparent => String::new(),
        };

        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
             width=\"{width}pt\" height=\"{height}pt\" viewBox=\"{x} {y} {width} {height}\">\
             {background}{content}</svg>\n"
        )
    }
}
