//! The keywords that give something a size and a transformation, as in `width 3cm rotate 90`.

use super::plane::{Area, Matrix, Position};
use super::scanner::Scanner;
use super::{Fault, Outcome};
use crate::output::pdf::PageBox;

pub struct Placement {
    width: Option<f64>,
    /// It is there if the depth is.
    height: Option<f64>,
    depth: f64,
    /// The part of an image that is meant.
    bounds: Option<Area>,
    pub matrix: Matrix,
    clips: bool,
    /// The image is only defined, for later use.
    pub is_hidden: bool,
    pub page: i32,
    pub page_box: PageBox,
}

impl Default for Placement {
    fn default() -> Self {
        Self {
            width: None,
            height: None,
            depth: 0.0,
            bounds: None,
            matrix: Matrix::IDENTITY,
            clips: false,
            is_hidden: false,
            page: 1,
            page_box: PageBox::FirstStated,
        }
    }
}

fn page_box(text: &mut Scanner) -> PageBox {
    match &text.word().unwrap_or_default().to_ascii_lowercase()[..] {
        b"mediabox" => PageBox::Media,
        b"cropbox" => PageBox::Crop,
        b"bleedbox" => PageBox::Bleed,
        b"trimbox" => PageBox::Trim,
        b"artbox" => PageBox::Art,
        _ => PageBox::FirstStated,
    }
}

impl Placement {
    /// In the words of the `pdf:` specials.
    pub fn read(text: &mut Scanner, magnification: f64) -> Outcome<Self> {
        let mut placement = Self {
            clips: true,
            ..Self::default()
        };
        let mut scale = [1.0; 2];
        let mut degrees = 0.0;
        let mut matrix = None;

        while let Some(keyword) = text.word() {
            match keyword {
                b"width" => placement.width = Some(text.length(magnification)?),
                b"height" => placement.height = Some(text.length(magnification)?),
                b"depth" => {
                    placement.depth = text.length(magnification)?;
                    placement.height.get_or_insert(0.0);
                }
                b"scale" => scale = [text.number()?; 2],
                b"xscale" => scale[0] = text.number()?,
                b"yscale" => scale[1] = text.number()?,
                b"rotate" => degrees = text.number()?,
                b"matrix" => matrix = Some(Matrix(text.numbers()?)),
                b"bbox" => placement.bounds = Some(Area::new(text.numbers()?)),
                b"clip" => placement.clips = text.number()? != 0.0,
                b"hide" => placement.is_hidden = true,
                b"page" => placement.page = text.number()? as i32,
                b"pagebox" => placement.page_box = page_box(text),
                _ => return Err(Fault::Expected("a size or a transformation")),
            }
        }

        let composed = Matrix::scale(scale[0], scale[1]).then(Matrix::rotation(degrees));
        placement.matrix = matrix.unwrap_or(composed);
        Ok(placement)
    }

    /// In the words of dvips, as in `llx=0 lly=0 urx=72 ury=72 rwi=720`.
    pub fn read_for_postscript(text: &mut Scanner) -> Outcome<Self> {
        let mut placement = Self::default();
        let mut scale = [1.0; 2];
        let mut offset = Position::default();
        let mut degrees = 0.0;

        while let Some(keyword) = text.word() {
            if keyword == b"clip" {
                placement.clips = true;
                continue;
            }

            text.eat("=");
            let number = text.number()?;
            match keyword {
                b"hoffset" => offset.x = number,
                b"voffset" => offset.y = number,
                b"hsize" => placement.width = Some(number),
                b"vsize" => placement.height = Some(number),
                b"rwi" => placement.width = Some(number / 10.0),
                b"rhi" => placement.height = Some(number / 10.0),
                b"hscale" => scale[0] = number / 100.0,
                b"vscale" => scale[1] = number / 100.0,
                b"angle" => degrees = number,
                b"llx" => placement.bounds.get_or_insert_default().left = number,
                b"lly" => placement.bounds.get_or_insert_default().bottom = number,
                b"urx" => placement.bounds.get_or_insert_default().right = number,
                b"ury" => placement.bounds.get_or_insert_default().top = number,
                _ => return Err(Fault::Expected("a size or a transformation")),
            }
        }

        let turned = Matrix::scale(scale[0], scale[1]).then(Matrix::rotation(degrees));
        placement.matrix = turned.then(Matrix::shift_to(offset));
        Ok(placement)
    }

    /// The rectangle of an annotation or a form whose reference point is `at`.
    pub fn area(&self, at: Position) -> Area {
        match self.bounds {
            Some(bounds) => Matrix::shift_to(at).enclose(bounds),
            None => Area::of_box(
                at,
                self.width.unwrap_or(0.0),
                self.height.unwrap_or(0.0),
                self.depth,
            ),
        }
    }

    /// The part that is shown of an image which covers `natural`.
    pub fn shown_part(&self, natural: Area) -> Area {
        self.bounds.unwrap_or(natural)
    }

    pub fn clipping(&self) -> Option<Area> {
        self.bounds.filter(|_| self.clips)
    }

    /// Brings such an image to the size and place that are asked for.
    pub fn fit(&self, natural: Area) -> Matrix {
        let shown = self.shown_part(natural);
        let ratio = |wanted: f64, given: f64| if given == 0.0 { wanted } else { wanted / given };
        let across = self.width.map(|width| ratio(width, shown.width()));
        let up = self
            .height
            .map(|height| ratio(height + self.depth, shown.height()));

        let corner = self.bounds.unwrap_or_default();
        Matrix::shift(-corner.left, -corner.bottom)
            .then(Matrix::scale(
                across.or(up).unwrap_or(1.0),
                up.or(across).unwrap_or(1.0),
            ))
            .then(Matrix::shift(0.0, -self.depth))
            .then(self.matrix)
    }
}
