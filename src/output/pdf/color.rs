//! Colour stacks, which carry graphics state from one page to the next.

use serde::{Deserialize, Serialize};

use crate::typeset::pdf_node::{ColorChange, LiteralMode};

const MAX_STACKS: usize = 32_768;
const BLACK: &[u8] = b"0 g 0 G";

#[derive(Serialize, Deserialize)]
pub struct ColorStacks(Vec<ColorStack>);

#[derive(Serialize, Deserialize)]
struct ColorStack {
    mode: LiteralMode,
    restores_on_each_page: bool,
    initial: Vec<u8>,
    /// The current value is the last. A form starts afresh, and leaves the pages' values
    /// alone.
    on_pages: Vec<Vec<u8>>,
    in_form: Vec<Vec<u8>>,
}

/// A pop found nothing to go back to.
pub struct EmptyStack;

impl Default for ColorStacks {
    fn default() -> Self {
        let mut stacks = Self(Vec::new());
        stacks.add(BLACK.to_vec(), LiteralMode::Direct, true);
        stacks
    }
}

impl ColorStacks {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// `\pdfcolorstackinit`
    pub fn add(
        &mut self,
        initial: Vec<u8>,
        mode: LiteralMode,
        restores_on_each_page: bool,
    ) -> Option<usize> {
        (self.count() < MAX_STACKS).then(|| {
            let on_pages = vec![initial.clone()];
            let in_form = Vec::new();
            self.0.push(ColorStack {
                mode,
                restores_on_each_page,
                initial,
                on_pages,
                in_form,
            });
            self.count() - 1
        })
    }

    pub fn begin_form(&mut self) {
        self.0.iter_mut().for_each(|stack| stack.in_form.clear());
    }

    /// The literals with which a page starts.
    pub fn page_start(&self) -> impl Iterator<Item = (LiteralMode, &[u8])> {
        let restored = self.0.iter().filter(|stack| stack.restores_on_each_page);
        let values = restored.filter_map(|stack| Some((stack.mode, &stack.on_pages.last()?[..])));
        values.filter(|(_, value)| !value.is_empty() && *value != BLACK)
    }

    /// Returns the literal that puts the new value into effect.
    pub fn change(
        &mut self,
        number: usize,
        change: &ColorChange,
        on_page: bool,
    ) -> Result<(LiteralMode, &[u8]), EmptyStack> {
        let stack = self.0.get_mut(number).ok_or(EmptyStack)?;
        let values = if on_page {
            &mut stack.on_pages
        } else {
            &mut stack.in_form
        };

        if values.is_empty() {
            values.push(stack.initial.clone());
        }

        let top = values.len() - 1;
        match change {
            ColorChange::Set(value) => values[top].clone_from(value),
            ColorChange::Push(value) => values.push(value.clone()),
            ColorChange::Pop if top == 0 => return Err(EmptyStack),
            ColorChange::Pop => values.truncate(top),
            ColorChange::Current => {}
        }
        Ok((stack.mode, &values[values.len() - 1]))
    }
}
