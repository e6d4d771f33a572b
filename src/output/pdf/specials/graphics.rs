//! A document's own operators, transformations, graphics states and forms.

use super::images::Picture;
use super::interpreter::Interpreter;
use super::placement::Placement;
use super::plane::{Area, Matrix, Position};
use super::scanner::Scanner;
use super::surface::Surface;
use super::value::{Dictionary, Value};
use super::{Fault, Outcome};
use crate::output::pdf::host::PdfHost;
use crate::output::pdf::syntax::{ObjectId, Syntax};

/// What a page starts with, for the entries of a graphics state that have to be undone.
const INITIAL_GRAPHICS_STATE: &[u8] = b"<< /CA 1 /ca 1 /BM /Normal /SMask /None /AIS false /TK true
    /LW 1 /LC 0 /LJ 0 /ML 10 /D [[] 0] /RI /RelativeColorimetric /SA false /OP false /op false /OPM 0 /FL 1 >>";

/// A form that is being drawn. It keeps the page's coordinates, and its matrix moves them.
pub struct OpenForm {
    id: ObjectId,
    origin: Position,
    area: Area,
    /// Where drawing goes on afterwards.
    outer: Surface,
}

impl<H: PdfHost> Interpreter<'_, H> {
    /// `pdf:literal`
    pub fn literal(&mut self, text: &mut Scanner) {
        text.eat("reverse");
        if text.eat("direct") {
            self.surface.code(text.rest());
        } else {
            self.surface.code_at(text.rest(), self.here());
        }
    }

    /// `pdf:content`
    pub fn isolated_literal(&mut self, text: &mut Scanner) {
        self.surface.save();
        self.surface.transform(Matrix::shift_to(self.here()));
        self.surface.code(text.rest());
        self.surface.restore();
    }

    /// `pdf:bcontent`
    pub fn begin_content(&mut self) {
        self.surface.save();
        self.surface.transform(Matrix::shift_to(self.here()));
        self.origins.push(self.at.into());
    }

    /// `pdf:econtent`
    pub fn end_content(&mut self) -> Outcome {
        self.origins.pop();
        self.restore()
    }

    /// `pdf:btrans`
    pub fn begin_transformation(&mut self, text: &mut Scanner) -> Outcome {
        self.surface.save();
        let placement = Placement::read(text, self.magnification)?;
        self.surface.transform(placement.matrix.around(self.here()));
        Ok(())
    }

    /// The `x:` specials take no notice of `pdf:bcontent`.
    pub fn transform_in_place(&mut self, matrix: Matrix) {
        self.surface.transform(matrix.around(self.at.into()));
    }

    /// `x:bscale`
    pub fn begin_scale(&mut self, [x, y]: [f64; 2]) {
        self.scales.push([x, y]);
        self.transform_in_place(Matrix::scale(x, y));
    }

    /// `x:escale`
    pub fn end_scale(&mut self) -> Outcome {
        let [x, y] = self.scales.pop().ok_or("no scaling has been begun")?;
        if Matrix::scale(x, y).is_invertible() {
            self.transform_in_place(Matrix::scale(1.0 / x, 1.0 / y));
        }
        Ok(())
    }

    pub fn restore(&mut self) -> Outcome {
        if !self.surface.restore() {
            return Err("it ends what has not been begun".into());
        }
        self.restate_graphics();
        Ok(())
    }

    /// Colours and graphics states nest by themselves, and outlast a page or a transformation.
    pub fn restate_graphics(&mut self) {
        self.restate_inks();
        self.set_graphics_state(Dictionary::default());
    }

    /// `x:renderingmode`
    pub fn rendering_mode(&mut self, text: &mut Scanner) -> Outcome {
        let mode = text.number()? as i32;
        if !(0..8).contains(&mode) {
            return Err(Fault::Expected("a mode from 0 to 7"));
        }
        self.surface
            .graphics()
            .int(mode)
            .put(" Tr\n")
            .line(text.rest());
        Ok(())
    }

    /// `pdf:bxgstate`
    pub fn push_graphics_state(&mut self, text: &mut Scanner) -> Outcome {
        let changes = self.dictionary(text)?;
        let mut state = self
            .lasting
            .graphics_states
            .last()
            .cloned()
            .unwrap_or_default();
        state.merge(changes);

        self.lasting.graphics_states.push(state);
        self.set_graphics_state(Dictionary::default());
        Ok(())
    }

    /// `pdf:exgstate`
    pub fn pop_graphics_state(&mut self) -> Outcome {
        let ended = self
            .lasting
            .graphics_states
            .pop()
            .ok_or("no graphics state has been begun")?;
        let mut initial = self.dictionary(&mut Scanner::new(INITIAL_GRAPHICS_STATE))?;
        initial.0.retain(|key, _| ended.0.contains_key(key));

        self.set_graphics_state(initial);
        Ok(())
    }

    /// Sets the innermost state, and `fallback` where that says nothing.
    fn set_graphics_state(&mut self, mut fallback: Dictionary) {
        fallback.merge(
            self.lasting
                .graphics_states
                .last()
                .cloned()
                .unwrap_or_default(),
        );
        if !fallback.0.is_empty() {
            let id = self.document.writer.add_dictionary(&fallback.entries());
            self.surface.invoke("ExtGState", id, "gs");
        }
    }

    /// `pdf:bxobj`
    pub fn begin_form(&mut self, text: &mut Scanner) -> Outcome {
        let label = text.label()?;
        let placement = Placement::read(text, self.magnification)?;

        let id = self.lasting.objects.claim(label, &mut self.document.writer);
        self.lasting
            .pictures
            .define(id, Picture::form(placement.area(Position::default())));

        let origin = self.here();
        let inner = Surface::new(self.document.writer.reserve());
        let outer = std::mem::replace(&mut self.surface, inner);
        self.forms.push(OpenForm {
            id,
            origin,
            area: placement.area(origin),
            outer,
        });

        self.restate_graphics();
        self.restate_color_stacks();
        Ok(())
    }

    /// `pdf:exobj`
    pub fn end_form(&mut self, text: &mut Scanner) -> Outcome {
        if self.forms.is_empty() {
            return Err("no form has been begun".into());
        }

        let entries = self.optional_dictionary(text);
        self.close_form(entries.as_ref().cloned().unwrap_or_default());
        entries.map(drop)
    }

    pub fn close_form(&mut self, given: Dictionary) {
        let Some(form) = self.forms.pop() else { return };
        let writer = &mut self.document.writer;
        let (content, mut resources) = std::mem::replace(&mut self.surface, form.outer).finish();
        resources.merge(self.lasting.common_resources.clone());
        let resources = resources.write(&mut self.lasting.objects, writer);

        let matrix = Matrix::shift(-form.origin.x, -form.origin.y);
        let mut entries = Dictionary::default();
        entries.set("Type", Value::name("XObject"));
        entries.set("Subtype", Value::name("Form"));
        entries.set("BBox", form.area.to_value());
        entries.set("Matrix", Value::Array(matrix.0.map(Value::length).into()));
        entries.set("Resources", Value::Reference(resources));
        entries.merge(given);
        writer.stream(form.id, entries.entries(), content);

        self.restate_graphics();
        self.restate_color_stacks();
    }
}
