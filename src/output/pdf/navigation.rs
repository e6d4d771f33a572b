//! Destinations, article threads, and the actions that lead to them. Any of them may be
//! named before it exists.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::host::{PdfHost, Warning};
use super::page_tree::PageTree;
use super::syntax::{ObjectId, Syntax, text};
use super::writer::ObjectWriter;
use crate::base::pieces::{Ledger, Part};
use crate::typeset::pdf_node::{Action, Bead, Destination, JumpTarget, Label, Window};

const NAMES_PER_NODE: usize = 32;

#[derive(Default, Serialize, Deserialize)]
pub struct Navigation {
    destinations: Targets,
    structure_destinations: Targets,
    threads: BTreeMap<Label, Thread>,
}

#[derive(Default, Serialize, Deserialize)]
struct Targets(Ledger<Label, Target>);

#[derive(Serialize, Deserialize)]
struct Target {
    id: ObjectId,
    is_placed: bool,
}

#[derive(Serialize, Deserialize)]
struct Thread {
    id: ObjectId,
    attributes: Option<Vec<u8>>,
    beads: Vec<PlacedBead>,
}

#[derive(Serialize, Deserialize)]
struct PlacedBead {
    id: ObjectId,
    page: ObjectId,
    rectangle: Vec<u8>,
}

impl Targets {
    fn get(&mut self, label: &Label, writer: &mut ObjectWriter) -> &mut Target {
        self.0.get_or_insert_with(label.clone(), || Target {
            id: writer.reserve(),
            is_placed: false,
        })
    }

    fn missing(&self) -> impl Iterator<Item = (&Label, ObjectId)> {
        let mut missing: Vec<_> = self
            .0
            .at_end()
            .iter()
            .filter(|(_, target)| !target.is_placed)
            .collect();
        missing.sort_by_key(|(_, target)| std::cmp::Reverse(target.id));
        missing
            .into_iter()
            .map(|(label, target)| (label, target.id))
    }
}

const MISSING: &str = "has been referenced but does not exist";

impl Navigation {
    pub fn parts(&mut self) -> [&mut dyn Part; 2] {
        [&mut self.destinations.0, &mut self.structure_destinations.0]
    }

    fn targets(&mut self, destination: &Destination) -> &mut Targets {
        if destination.structure.is_some() {
            &mut self.structure_destinations
        } else {
            &mut self.destinations
        }
    }

    pub fn is_placed(&mut self, destination: &Destination) -> bool {
        self.targets(destination)
            .0
            .get(&destination.label)
            .is_some_and(|target| target.is_placed)
    }

    /// The object for a destination, unless one with its label has been placed before.
    pub fn place(
        &mut self,
        destination: &Destination,
        writer: &mut ObjectWriter,
    ) -> Option<ObjectId> {
        let target = self.targets(destination).get(&destination.label, writer);
        (!std::mem::replace(&mut target.is_placed, true)).then_some(target.id)
    }

    fn thread(&mut self, label: &Label, writer: &mut ObjectWriter) -> &mut Thread {
        let new = || Thread {
            id: writer.reserve(),
            attributes: None,
            beads: Vec::new(),
        };
        self.threads.entry(label.clone()).or_insert_with(new)
    }

    pub fn reserve_bead(&mut self, bead: &Bead, writer: &mut ObjectWriter) -> ObjectId {
        let thread = self.thread(&bead.thread, writer);
        thread.attributes = bead.attributes.clone().or(thread.attributes.take());
        writer.reserve()
    }

    pub fn add_bead(&mut self, thread: &Label, id: ObjectId, page: ObjectId, rectangle: Vec<u8>) {
        if let Some(thread) = self.threads.get_mut(thread) {
            thread.beads.push(PlacedBead {
                id,
                page,
                rectangle,
            });
        }
    }

    pub fn put_action(
        &mut self,
        out: &mut Vec<u8>,
        action: &Action,
        pages: &mut PageTree,
        writer: &mut ObjectWriter,
    ) {
        let (file, window, structure, target) = match action {
            Action::User(text) => {
                out.line(text);
                return;
            }
            Action::Jump {
                file,
                window,
                structure,
                target,
            } => (file, window, structure, target),
        };

        out.put("<< ");
        if let Some(file) = file {
            out.put("/F ")
                .given_string(file)
                .put(window.map_or(" ".into(), |window| {
                    format!(" /NewWindow {} ", window == Window::New)
                }));
        }

        out.put(match target {
            JumpTarget::Thread(_) => "/S /Thread /D ",
            _ if file.is_some() => "/S /GoToR /D ",
            _ => "/S /GoTo /D ",
        });

        let local = file.is_none().then(|| match target {
            JumpTarget::Destination(label) => self.destinations.get(label, writer).id,
            JumpTarget::Thread(label) => self.thread(label, writer).id,
            JumpTarget::Page { number, .. } => pages.id(*number as usize, writer),
        });
        let object_or = |out: &mut Vec<u8>, number: i32| match local {
            Some(id) => _ = out.reference(id),
            None => _ = out.int(number),
        };

        match target {
            JumpTarget::Destination(label) | JumpTarget::Thread(label) => match label {
                Label::Name(name) => _ = out.given_string(name),
                Label::Number(number) => object_or(out, *number),
            },
            JumpTarget::Page { number, view } => {
                object_or(out.put("["), number - 1);
                out.put(" ").put(view).put("]");
            }
        }

        match structure {
            Some(Label::Name(text)) if file.is_some() => out.put(" /SD ").put(text),
            Some(label) => out
                .put(" /SD ")
                .reference(self.structure_destinations.get(label, writer).id),
            None => out,
        }
        .put(" >>\n");
    }

    /// Lets each destination that was never placed lead to the first page.
    pub fn replace_missing(
        &self,
        host: &mut impl PdfHost,
        first_page: ObjectId,
        writer: &mut ObjectWriter,
    ) {
        for (label, id) in self.destinations.missing() {
            host.warn(Warning::usage(
                "dest",
                format!("{label} {MISSING}, replaced by a fixed one"),
            ));
            writer.object(
                id,
                &text(|out| out.put("[").reference(first_page).put(" /Fit]")),
            );
        }
        for (label, _) in self.structure_destinations.missing() {
            host.warn(Warning::usage(
                "structure dest",
                format!("{label} {MISSING}"),
            ));
        }
    }

    /// The tree of named destinations, written from its leaves up.
    pub fn write_names(&self, writer: &mut ObjectWriter) -> Option<ObjectId> {
        let mut named = Vec::new();
        for (label, target) in self.destinations.0.at_end() {
            if let Label::Name(name) = label {
                named.push((&name[..], target.id));
            }
        }

        named.sort_by(|(one, _), (other, _)| unescaped(one).cmp(unescaped(other)));
        write_name_tree(named.into_iter(), writer)
    }

    pub fn write_threads(
        &mut self,
        host: &mut impl PdfHost,
        first_page: ObjectId,
        writer: &mut ObjectWriter,
    ) -> Option<ObjectId> {
        for (label, thread) in &mut self.threads {
            if thread.beads.is_empty() {
                let message = format!("destination {label} {MISSING}, replaced by a fixed one");
                host.warn(Warning::usage("thread", message));
                thread.beads.push(PlacedBead {
                    id: writer.reserve(),
                    page: first_page,
                    rectangle: b"0 0 0 0".to_vec(),
                });
            }
            thread.write(label, writer);
        }

        let mut ids: Vec<_> = self.threads.values().map(|thread| thread.id).collect();
        ids.sort_by_key(|&id| std::cmp::Reverse(id));
        (!ids.is_empty()).then(|| writer.add_object(&text(|out| out.references(ids))))
    }
}

/// A destination, or a node of the name tree with the names that lie under it.
struct NameRange<'a> {
    first: &'a [u8],
    last: &'a [u8],
    id: ObjectId,
}

/// The names are in order, and spelt as PDF strings. Gives the root, if there is a name.
pub(super) fn write_name_tree<'a>(
    leaves: impl Iterator<Item = (&'a [u8], ObjectId)>,
    writer: &mut ObjectWriter,
) -> Option<ObjectId> {
    let leaf = |(name, id)| NameRange {
        first: name,
        last: name,
        id,
    };
    let mut level: Vec<_> = leaves.map(leaf).collect();

    let mut is_leaf = true;
    while level.len() > usize::from(!is_leaf) {
        let is_root = level.len() <= NAMES_PER_NODE;
        let nodes = level.chunks(NAMES_PER_NODE);
        level = nodes
            .map(|kids| write_name_node(kids, is_leaf, is_root, writer))
            .collect();
        is_leaf = false;
    }
    level.first().map(|root| root.id)
}

fn write_name_node<'a>(
    kids: &[NameRange<'a>],
    is_leaf: bool,
    is_root: bool,
    writer: &mut ObjectWriter,
) -> NameRange<'a> {
    let first = kids[0].first;
    let last = kids[kids.len() - 1].last;

    let mut out = Vec::new();
    if is_leaf {
        out.put("/Names ").array(kids, |out, kid| {
            out.given_string(kid.first).put(" ").reference(kid.id)
        });
    } else {
        out.put("/Kids ").references(kids.iter().map(|kid| kid.id));
    }
    if !is_root {
        out.put("\n/Limits ")
            .array([first, last], Syntax::given_string);
    }

    let id = writer.add_dictionary(out.put("\n"));
    NameRange { first, last, id }
}

impl Thread {
    fn write(&self, label: &Label, writer: &mut ObjectWriter) {
        debug_assert!(
            !self.beads.is_empty(),
            "a thread without beads has been given one"
        );

        let mut out = Vec::new();
        match (&self.attributes, label) {
            (Some(attributes), _) => out.line(attributes),
            (None, Label::Name(name)) => out.put("/I << /Title (").put(name).put(") >>\n"),
            (None, Label::Number(number)) => out.put("/I << /Title (").int(*number).put(") >>\n"),
        };

        writer.dictionary(self.id, out.link("/F", self.beads[0].id));
        let count = self.beads.len();
        for (index, bead) in self.beads.iter().enumerate() {
            out.clear();
            out.optional_link("/T", (index == 0).then_some(self.id))
                .link("/P", bead.page);
            out.link("/V", self.beads[(index + count - 1) % count].id)
                .link("/N", self.beads[(index + 1) % count].id);
            writer.dictionary(bead.id, out.put("/R [").put(&bead.rectangle).put("]\n"));
        }
    }
}

/// The bytes that the inside of a PDF string stands for, by which names are sorted.
fn unescaped(mut rest: &[u8]) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let byte = *rest.split_off_first()?;
        if byte != b'\\' || rest.is_empty() {
            return Some(byte);
        }

        let digits = rest
            .iter()
            .take(3)
            .take_while(|digit| matches!(digit, b'0'..=b'7'))
            .count();
        Some(match rest.split_off(..digits.max(1))? {
            octal if digits > 0 => octal
                .iter()
                .fold(0_u8, |value, digit| value << 3 | (digit - b'0')),
            b"b" => 8,
            b"t" => 9,
            b"n" => 10,
            b"f" => 12,
            b"r" => 13,
            other => other[0],
        })
    })
}
