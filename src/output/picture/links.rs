//! The links of a page, which a picture of it cannot hold.

use std::cell::LazyCell;
use std::collections::HashMap;

use hayro::hayro_interpret::RectExt;
use hayro::hayro_syntax::object::{self, Array, Dict, MaybeRef, Name, Object};
use hayro::kurbo::{Point, Rect};

use super::{Page, PageNumber, PdfPages};

/// Of the tree of names, which may be a circle.
const MAX_NODES: usize = 100_000;

pub struct Link {
    pub area: Rect,
    pub target: Target,
}

pub enum Target {
    /// `top` is measured down from the page's upper edge.
    Place { page: PageNumber, top: f64 },
    /// As the document gives it, so of any scheme.
    Address(String),
}

type Names<'a> = HashMap<Vec<u8>, MaybeRef<Object<'a>>>;

impl PdfPages {
    /// Without those that lead nowhere, to another file, or to an action of a viewer's.
    pub fn links(&self, number: PageNumber) -> Vec<Link> {
        let Some(page) = self.page(number) else {
            return Vec::new();
        };
        let names = LazyCell::new(|| self.named_destinations().unwrap_or_default());

        let link = |annotation: Dict| {
            let area = annotation.get::<object::Rect>("Rect")?.to_kurbo();
            let action = annotation.get::<Dict>("A").unwrap_or_default();

            let target = match action.get::<Name>("S").as_deref() {
                None => self.place(annotation.get("Dest")?, &names)?,
                Some(b"GoTo") => self.place(action.get("D")?, &names)?,
                Some(b"Named") => self.neighbour(number, &action.get::<Name>("N")?)?,
                Some(b"URI") => {
                    let address = action.get::<object::String>("URI")?;
                    Target::Address(String::from_utf8_lossy(&address).into_owned())
                }
                Some(_) => return None,
            };
            let area = page.pdf_transform().transform_rect_bbox(area);
            Some(Link { area, target })
        };

        let annotations = page.0.raw().get::<Array>("Annots").unwrap_or_default();
        annotations
            .iter::<Object>()
            .filter_map(Object::into_dict)
            .filter_map(link)
            .collect()
    }

    fn named_destinations(&self) -> Option<Names<'_>> {
        let catalog = self.0.xref().get::<Dict>(self.0.xref().root_id())?;
        let loose = catalog.get::<Dict>("Dests").unwrap_or_default();
        let mut names: Names = loose
            .entries()
            .map(|(name, value)| (name.to_vec(), value))
            .collect();

        let tree = catalog
            .get::<Dict>("Names")
            .and_then(|trees| trees.get::<Dict>("Dests"));
        let mut waiting = Vec::from_iter(tree);
        for _ in 0..MAX_NODES {
            let Some(node) = waiting.pop() else { break };

            let mut items = node.get::<Array>("Names").unwrap_or_default().raw_iter();
            while let Some((name, value)) = items.next().zip(items.next()) {
                let name = self.resolved(name).and_then(Object::into_string);
                names.extend(name.map(|name| (name.to_vec(), value)));
            }

            let kids = node.get::<Array>("Kids").unwrap_or_default();
            waiting.extend(
                kids.iter::<Object>()
                    .filter_map(Object::into_dict)
                    .take(MAX_NODES - waiting.len()),
            );
        }
        Some(names)
    }

    fn resolved<'a>(&'a self, value: MaybeRef<Object<'a>>) -> Option<Object<'a>> {
        match value {
            MaybeRef::NotRef(object) => Some(object),
            MaybeRef::Ref(id) => self.0.xref().get(id.into()),
        }
    }

    fn place<'a>(&'a self, destination: Object<'a>, names: &Names<'a>) -> Option<Target> {
        let named = |name: &[u8]| match names.get(name)? {
            MaybeRef::NotRef(object) => Some(object.clone()),
            MaybeRef::Ref(id) => self.resolved(MaybeRef::Ref(*id)),
        };
        let destination = match destination {
            Object::String(name) => named(&name)?,
            Object::Name(name) => named(&name)?,
            direct => direct,
        };
        let view = match destination {
            Object::Dict(wrapper) => wrapper.get::<Array>("D")?,
            other => other.into_array()?,
        };

        let id = view.raw_iter().next()?.as_obj_ref()?;
        let mut pages = PageNumber::all().zip(self.0.pages().iter());
        let (number, page) = pages.find(|(_, page)| page.raw().obj_id() == Some(id.into()))?;

        let item = |index| self.resolved(view.raw_iter().nth(index)?);
        let length = |index| item(index)?.into_f32().map(f64::from);
        let (left, top) = match &*item(1)?.into_name()? {
            b"XYZ" => (length(2), length(3)),
            b"FitH" | b"FitBH" => (None, length(2)),
            b"FitR" => (length(2), length(5)),
            _ => (None, None),
        };

        let corner =
            top.map(|top| Page(page).pdf_transform() * Point::new(left.unwrap_or(0.0), top));
        Some(Target::Place {
            page: number,
            top: corner.map_or(0.0, |corner| corner.y),
        })
    }

    /// For the buttons of slides.
    fn neighbour(&self, from: PageNumber, action: &[u8]) -> Option<Target> {
        let number = match action {
            b"FirstPage" => 1,
            b"PrevPage" => from.get() - 1,
            b"NextPage" => from.get() + 1,
            b"LastPage" => self.count(),
            _ => return None,
        };

        let page = PageNumber::new(number).filter(|_| number <= self.count())?;
        Some(Target::Place { page, top: 0.0 })
    }
}
