//! Annotations, links, destinations, bookmarks and threads, and the actions that they
//! take.

use std::sync::Arc;

use crate::base::flow::Flow;
use crate::base::token::Token;
use crate::engine::Engine;
use crate::output::pdf::{PdfHost, Warning};
use crate::typeset::pdf_node::{
    Action, Bead, Destination, JumpTarget, Label, Link, ObjectId, PdfNode, View, Window,
};

/// A keyword comes before those that it starts with.
const VIEWS: [(&str, View); 5] = [
    ("fitbh", View::Width { inked: true }),
    ("fitbv", View::Height { inked: true }),
    ("fitb", View::Whole { inked: true }),
    ("fith", View::Width { inked: false }),
    ("fitv", View::Height { inked: false }),
];

impl Engine {
    fn refuse<T>(&mut self, message: &str) -> Flow<T> {
        Err(self.pdf_error("ext1", message))
    }

    fn scan_positive(&mut self, what: &str) -> Flow<i32> {
        match self.scan_int()? {
            number @ 1.. => Ok(number),
            _ => self.refuse(&format!("{what} must be positive")),
        }
    }

    fn scan_label(&mut self, name: Token) -> Flow<Label> {
        if let Some(text) = self.scan_keyed_text(name, "name")? {
            Ok(Label::Name(text.into()))
        } else if self.scan_keyword("num")? {
            self.scan_positive("num identifier").map(Label::Number)
        } else {
            self.refuse("identifier type missing")
        }
    }

    fn scan_action(&mut self, name: Token) -> Flow<Action> {
        if let Some(text) = self.scan_keyed_text(name, "user")? {
            return Ok(Action::User(text));
        }
        let Some(is_goto) = self.scan_choice(&[("goto", true), ("thread", false)])? else {
            return self.refuse("action type missing");
        };

        let file = self.scan_keyed_text(name, "file")?;
        let structure = match self.scan_keyword("struct")? {
            false => None,
            true if !is_goto => return self.refuse("only GoTo action can be used with `struct'"),
            true if file.is_some() => Some(Label::Name(self.scan_pdf_text(name)?.into())),
            true => Some(self.scan_label(name)?),
        };

        let target = match self.scan_keyword("page")? {
            true if !is_goto => return self.refuse("only GoTo action can be used with `page'"),
            true => JumpTarget::Page {
                number: self.scan_positive("page number")?,
                view: self.scan_pdf_text(name)?,
            },
            false if is_goto => JumpTarget::Destination(self.scan_label(name)?),
            false => JumpTarget::Thread(self.scan_label(name)?),
        };
        if file.is_some() && matches!(target, JumpTarget::Destination(Label::Number(_))) {
            return self.refuse("`goto' option cannot be used with both `file' and `num'");
        }

        let window =
            self.scan_choice(&[("newwindow", Window::New), ("nonewwindow", Window::Same)])?;
        if window.is_some() {
            self.scan_optional_space()?;
            if !is_goto || file.is_none() {
                return self.refuse(
                    "`newwindow'/`nonewwindow' must be used with `goto' and `file' option",
                );
            }
        }

        Ok(Action::Jump {
            file,
            window,
            structure,
            target,
        })
    }

    pub(super) fn append_annotation(&mut self, name: Token) -> Flow {
        if self.scan_keyword("reserveobjnum")? {
            let id = self.lasting.output.pdf.reserve_annotation();
            self.lasting.output.pdf.last.annotation = id;
            return self.scan_optional_space();
        }

        let id = match self
            .scan_keyword("useobjnum")?
            .then(|| self.scan_object_id())
            .transpose()?
        {
            Some(id) if self.lasting.output.pdf.claim_annotation(id) => id,
            Some(_) => return self.refuse("invalid object number"),
            None => self.lasting.output.pdf.reserve_annotation(),
        };

        let node = PdfNode::Annotation {
            id,
            area: self.scan_area()?,
            entries: self.scan_pdf_text(name)?,
        };
        self.append_pdf_node(node);
        self.lasting.output.pdf.last.annotation = id;
        Ok(())
    }

    pub(super) fn scan_link(&mut self, name: Token) -> Flow<PdfNode> {
        let id = self.lasting.output.pdf.reserve_annotation();
        let link = Link {
            area: self.scan_area()?,
            attributes: self.scan_keyed_text(name, "attr")?,
            action: self.scan_action(name)?,
        };
        self.lasting.output.pdf.last.link = id;
        Ok(PdfNode::StartLink(id, Arc::new(link)))
    }

    pub(super) fn scan_bead(&mut self, name: Token) -> Flow<Bead> {
        Ok(Bead {
            area: self.scan_area()?,
            attributes: self.scan_keyed_text(name, "attr")?,
            thread: self.scan_label(name)?,
        })
    }

    pub(super) fn append_destination(&mut self, name: Token) -> Flow {
        let structure = self
            .scan_keyword("struct")?
            .then(|| self.scan_positive("struct identifier"))
            .transpose()?;
        let structure =
            structure.map(|number| self.lasting.output.pdf.writer.show(ObjectId(number as u32)));
        let destination = Destination {
            structure,
            label: self.scan_label(name)?,
            view: self.scan_view()?,
        };

        if self.lasting.output.pdf.has_placed(&destination) {
            self.warn(Warning::DuplicateDestination(destination.label));
        } else {
            self.append_pdf_node(PdfNode::Destination(destination));
        }
        Ok(())
    }

    fn scan_view(&mut self) -> Flow<View> {
        let view = if self.scan_keyword("xyz")? {
            View::Point {
                zoom: self
                    .scan_keyword("zoom")?
                    .then(|| self.scan_int())
                    .transpose()?,
            }
        } else if let Some(view) = self.scan_choice(&VIEWS)? {
            view
        } else if self.scan_keyword("fitr")? {
            self.scan_optional_space()?;
            return self.scan_area().map(View::Rectangle);
        } else if self.scan_keyword("fit")? {
            View::Whole { inked: false }
        } else {
            return self.refuse("destination type missing");
        };

        self.scan_optional_space()?;
        Ok(view)
    }

    pub(super) fn add_bookmark(&mut self, name: Token) -> Flow {
        let attributes = self.scan_keyed_text(name, "attr")?.unwrap_or_default();
        let action = self.scan_action(name)?;
        let children = if self.scan_keyword("count")? {
            self.scan_int()?
        } else {
            0
        };

        let title = self.scan_pdf_text(name)?;
        self.prepare_to_write()?;
        self.lasting
            .output
            .pdf
            .add_bookmark(&title, &action, children, &attributes);
        Ok(())
    }

    pub(super) fn set_open_action(&mut self, name: Token) -> Flow {
        if self.lasting.output.pdf.extras.open_action.is_some() {
            return self.refuse("duplicate of openaction");
        }

        let action = self.scan_action(name)?;
        if self.writes_pdf() {
            self.prepare_to_write()?;
            let document = &mut *self.lasting.output.pdf;
            document.extras.open_action = Some(document.write_action(&action));
        }
        Ok(())
    }
}
