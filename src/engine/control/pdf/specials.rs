//! XeTeX's pages in the PDF file. They are drawn as dvipdfmx would draw its XDV file.

use crate::base::flow::Flow;
use crate::engine::Engine;
use crate::output::Point;
use crate::output::dvi::{ONE_INCH, PagePlace, paper_special};
use crate::output::pdf::PageList;
use crate::output::synctex::{Sheet, walk_and_record};
use crate::typeset::BoxNode;
use crate::typeset::pack::DirectionProblems;

impl Engine {
    pub(super) fn ship_with_specials(
        &mut self,
        page: &BoxNode,
        sheet: Option<&mut Sheet>,
    ) -> Flow<DirectionProblems> {
        let PagePlace {
            offset,
            paper_height,
        } = PagePlace::of(self, page);
        let mut list = PageList::new(self.prepare_magnification()?, paper_height);
        list.add_special(paper_special(self).into(), Point::default());

        let start = Point {
            h: ONE_INCH + offset.h,
            v: ONE_INCH + offset.v + page.height,
        };
        let problems = walk_and_record(self, &mut list, page, start, sheet)?;

        let version = self.with_pdf(|document, engine| document.draw_page(engine, &list))?;
        if self.outside.pdf.is_none() {
            self.open_pdf(version)?;
        }
        self.spool_pdf();
        Ok(problems)
    }
}

#[cfg(test)]
mod tests {
    use crate::base::alarm::Alarm;
    use crate::base::fuzzing::with_mutants;
    use crate::engine::Program;
    use crate::engine::job::{Outcome, tests::run_initial};

    /// One special to a line.
    const SAMPLES: [&[u8]; 4] = [
        b"papersize=20cm,10truein\npdf:pagesize width 5cm height 4cm\ndvipdfmx:config g 1pt,2pt\ndvipdfmx:config C 0x40\n\
          pdf:minorversion 7\ncolor push hsb .1 .2 .3\npdf:bc fill [1 0 0] stroke Maroon\npdf:sc /Pattern @p\npdf:ec\n\
          color pop\nbackground gray .5\npdfcolorstackinit 1 page (0 g)\npdfcolorstack 1 push (1 g)\npdfcolorstack 1 pop",
        b"pdf:bxobj @f width 1in height 2pt depth 1pt\npdf:bcontent\npdf:literal 0 0 m\npdf:econtent\npdf:exobj <</A 1>>\n\
          pdf:btrans matrix 1 0 0 1 2 3\npdf:uxobj @f bbox 0 0 1 1 width 3 rotate 9\npdf:etrans\nx:gsave\nx:bscale 2 3\n\
          x:escale\nx:grestore\npdf:bxgstate <</ca .5>>\npdf:exgstate",
        b"pdf:obj @a [1 (b\\051) <41> /N#41]\npdf:put @a @thispage @xpos @page1\npdf:obj @d <<>>\n\
          pdf:put @resources <</ExtGState @d /Font <</F @a>>>>\npdf:stream @s (x) <</A @pages>>\npdf:close @s\n\
          pdf:tounicode GBK-EUC-UCS2 [/K]\npdf:docinfo <</Title (\\300\\300)>>\npdf:docview <</Names @names>>",
        b"pdf:dest (a) [@thispage /Fit]\npdf:names /JS [(a) 1]\npdf:out [-] 1 <</Title (a)>>\npdf:out 4 <<>>\n\
          dvipdfmx:catch_phantom true depth 1\npdf:bann @l <</A 1>>\npdf:xann width 1 height 1\npdf:eann\npdf:ann @n bbox 0 0 1 1 <<>>\n\
          pdf:thread @t width 1 height 1 <<>>\npdf:mapline +a b c -s .1",
    ];

    /// Gives the log too.
    fn ship(specials: &[u8]) -> (Outcome, String) {
        // No byte is one of the three characters that are special here.
        let mut source = String::from(
            r"\catcode`⟦=1 \catcode`⟧=2 \catcode`‖=0 \catcode`\%=12 \catcode`\\=12 ‖shipout‖hbox⟦",
        );
        for line in specials.split(|&byte| byte == b'\n') {
            let text: String = line
                .iter()
                .map(|&byte| char::from(byte))
                .filter(|sign| !sign.is_control())
                .collect();
            source += &format!("‖special⟦{text}⟧");
        }
        source += "⟧‖end";

        run_initial(
            Program::XeTex,
            &[("a.tex", source.as_bytes())],
            &Alarm::default(),
        )
    }

    #[test]
    fn fuzz_specials() {
        for sample in SAMPLES {
            let (outcome, log) = ship(sample);
            assert!(
                outcome.output.is_some() && !log.contains("left out"),
                "{log}"
            );
        }

        with_mutants(&SAMPLES, |specials| {
            let (outcome, log) = ship(specials);

            // An image that cannot be included ends xdvipdfmx's run too.
            let names_bad_file = log.contains("!PDF error: tex (file ");
            assert!(outcome.output.is_some() || names_bad_file, "{log}");
        });
    }
}
