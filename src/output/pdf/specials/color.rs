//! Colours. There are two unrelated ways to keep them: the one stack of `color push` and
//! `pdf:bcolor`, and the numbered stacks of operators that imitate pdfTeX's.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::interpreter::Interpreter;
use super::named_colors::named_color;
use super::plane::{Area, Position, put_numbers};
use super::resources::Resources;
use super::scanner::Scanner;
use super::{Fault, Outcome};
use crate::output::pdf::host::PdfHost;
use crate::output::pdf::syntax::{ObjectId, Syntax};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Color {
    space: ColorSpace,
    components: Vec<f64>,
    pattern: Option<ObjectId>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum ColorSpace {
    /// Gray, RGB or CMYK, by the number of components.
    Device,
    /// One that PDF knows by name, or that the document has put among the resources.
    Named(Vec<u8>),
    Object(ObjectId),
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Inks {
    fill: Color,
    stroke: Color,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Colors {
    current: Inks,
    earlier: Vec<Inks>,
    background: Option<Color>,
    numbered: BTreeMap<i32, OperatorStack>,
}

#[derive(Default, Serialize, Deserialize)]
struct OperatorStack {
    /// The latest last. It is never empty.
    entries: Vec<Vec<u8>>,
    starts_each_page: bool,
    /// The origin is not moved for its operators.
    is_direct: bool,
}

impl Default for Color {
    fn default() -> Self {
        Self::device(&[0.0])
    }
}

impl Color {
    pub fn device(components: &[f64]) -> Self {
        Self {
            space: ColorSpace::Device,
            components: components.iter().map(|part| part.clamp(0.0, 1.0)).collect(),
            pattern: None,
        }
    }

    fn from_hue([hue, saturation, brightness]: [f64; 3]) -> Self {
        let channel = |offset: f64| {
            let sector = (offset + hue * 6.0).rem_euclid(6.0);
            brightness * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))
        };
        Self::device(&[5.0, 3.0, 1.0].map(channel))
    }

    /// As dvips writes one: `rgb 1 0 0`, or `Maroon`.
    fn read_for_dvips(text: &mut Scanner) -> Outcome<Self> {
        Ok(match text.word().unwrap_or_default() {
            b"gray" => Self::device(&text.numbers::<1>()?),
            b"rgb" => Self::device(&text.numbers::<3>()?),
            b"cmyk" => Self::device(&text.numbers::<4>()?),
            b"hsb" => Self::from_hue(text.numbers()?),
            b"spot" => Self {
                space: ColorSpace::Named(text.word().unwrap_or_default().to_vec()),
                ..Self::device(&text.numbers::<1>()?)
            },
            name => named_color(name).ok_or(Fault::Expected("a colour"))?,
        })
    }

    fn is_white(&self) -> bool {
        let white: [&[f64]; 3] = [&[1.0], &[1.0; 3], &[0.0; 4]];
        self.space == ColorSpace::Device && white.contains(&&self.components[..])
    }

    /// `spell` gives each operator in its form for filling or for stroking.
    fn put(&self, out: &mut Vec<u8>, resources: &mut Resources, spell: fn(&str) -> String) {
        let space = match &self.space {
            ColorSpace::Device => None,
            ColorSpace::Named(name) => Some(name.clone()),
            ColorSpace::Object(id) => Some(resources.name_of("ColorSpace", *id)),
        };
        if let Some(name) = &space {
            out.name(name).put(spell(" cs "));
        }

        put_numbers(out, &self.components, 3);
        if let Some(pattern) = self.pattern {
            out.name(&resources.name_of("Pattern", pattern)).put(" ");
        }

        out.put(spell(match self.components.len() {
            _ if space.is_some() => "scn\n",
            1 => "g\n",
            3 => "rg\n",
            _ => "k\n",
        }));
    }
}

impl Inks {
    pub fn both(color: Color) -> Self {
        Self {
            fill: color.clone(),
            stroke: color,
        }
    }

    pub fn put(&self, out: &mut Vec<u8>, resources: &mut Resources) {
        self.stroke.put(out, resources, str::to_ascii_uppercase);
        self.fill.put(out, resources, str::to_owned);
    }
}

impl Colors {
    pub fn put_background(&self, out: &mut Vec<u8>, paper: Area, resources: &mut Resources) {
        if let Some(color) = self.background.as_ref().filter(|color| !color.is_white()) {
            color.put(out.put("q "), resources, str::to_owned);
            paper.put_path(out).put(" f Q\n");
        }
    }
}

impl<H: PdfHost> Interpreter<'_, H> {
    pub fn push_inks(&mut self, inks: Inks) {
        self.lasting
            .colors
            .earlier
            .push(self.lasting.colors.current.clone());
        self.replace_inks(inks);
    }

    /// One too many does nothing, as happens where a coloured box is cut in two.
    pub fn pop_inks(&mut self) {
        if let Some(inks) = self.lasting.colors.earlier.pop() {
            self.replace_inks(inks);
        }
    }

    fn replace_inks(&mut self, inks: Inks) {
        self.surface.set_inks(&inks);
        self.lasting.colors.current = inks;
    }

    pub fn restate_inks(&mut self) {
        self.surface.set_inks(&self.lasting.colors.current);
    }

    /// `color`
    pub fn dvips_color(&mut self, text: &mut Scanner) -> Outcome {
        if text.eat("pop") {
            self.pop_inks();
        } else if text.eat("push") {
            self.push_inks(Inks::both(Color::read_for_dvips(text)?));
        } else {
            self.replace_inks(Inks::both(Color::read_for_dvips(text)?));
            self.lasting.colors.earlier.clear();
        }
        Ok(())
    }

    /// `background`
    pub fn dvips_background(&mut self, text: &mut Scanner) -> Outcome {
        self.lasting.colors.background = Some(Color::read_for_dvips(text)?);
        Ok(())
    }

    /// `pdf:bgcolor`
    pub fn background(&mut self, text: &mut Scanner) -> Outcome {
        self.lasting.colors.background = Some(self.color(text)?);
        Ok(())
    }

    /// `pdf:bcolor`
    pub fn begin_color(&mut self, text: &mut Scanner) -> Outcome {
        let inks = self.inks(text);
        // Its `pdf:ecolor` will come in any case.
        self.push_inks(
            inks.as_ref()
                .unwrap_or(&self.lasting.colors.current)
                .clone(),
        );
        inks.map(drop)
    }

    /// `pdf:scolor`
    pub fn replace_color(&mut self, text: &mut Scanner) -> Outcome {
        let inks = self.inks(text)?;
        self.replace_inks(inks);
        Ok(())
    }

    /// One colour for both, the two in a row, or either after `fill` or `stroke`.
    fn inks(&mut self, text: &mut Scanner) -> Outcome<Inks> {
        let mut inks = self.lasting.colors.current.clone();
        let mut is_first = true;

        while is_first || !text.is_at_end() {
            if text.eat("fill") {
                inks.fill = self.color(text)?;
            } else if text.eat("stroke") || !is_first {
                inks.stroke = self.color(text)?;
            } else {
                inks = Inks::both(self.color(text)?);
            }
            is_first = false;
        }
        Ok(inks)
    }

    /// As in `[1 0 0]`, `0.5`, `Maroon`, `@space [0.5]` or `/Pattern @tiles`.
    fn color(&mut self, text: &mut Scanner) -> Outcome<Color> {
        let space = match (text.optional_label(), text.name()) {
            (Some(label), _) => ColorSpace::Object(self.object_id(label)),
            (None, Ok(name)) => ColorSpace::Named(name),
            (None, Err(_)) => ColorSpace::Device,
        };

        let is_bracketed = text.eat("[");
        let components: Vec<f64> = std::iter::from_fn(|| text.number().ok()).collect();
        let is_pattern = space != ColorSpace::Device && (is_bracketed || components.is_empty());
        let pattern = is_pattern.then(|| text.optional_label()).flatten();
        let pattern = pattern.map(|label| self.object_id(label));

        let color = match (&space, components.len()) {
            (ColorSpace::Device, 1 | 3 | 4) => Some(Color::device(&components)),
            (ColorSpace::Device, _) => text.word().and_then(named_color),
            _ => Some(Color {
                space,
                components,
                pattern,
            }),
        };
        color
            .filter(|_| !is_bracketed || text.eat("]"))
            .ok_or(Fault::Expected("a colour"))
    }

    /// `pdfcolorstackinit`
    pub fn create_color_stack(&mut self, text: &mut Scanner) -> Outcome {
        let number = text.number()? as i32;
        let mut stack = OperatorStack::default();
        while let Some(option) = text.word() {
            stack.starts_each_page |= option == b"page";
            stack.is_direct |= option == b"direct";
        }
        stack.entries.push(text.string()?);

        if self.lasting.colors.numbered.contains_key(&number) {
            return Err("the stack exists already".into());
        }
        self.lasting.colors.numbered.insert(number, stack);
        self.state_color_stack(number, Position::default());
        Ok(())
    }

    /// `pdfcolorstack`
    pub fn use_color_stack(&mut self, text: &mut Scanner) -> Outcome {
        let number = text.number()? as i32;
        let stack = self.lasting.colors.numbered.get_mut(&number);
        let entries = &mut stack.ok_or("there is no such stack")?.entries;

        match text.word().unwrap_or_default() {
            b"push" => entries.push(text.string()?),
            b"set" => {
                let operators = text.string()?;
                entries.pop();
                entries.push(operators);
            }
            b"pop" if entries.len() == 1 => return Ok(()),
            b"pop" => drop(entries.pop()),
            b"current" => {}
            _ => return Err(Fault::Expected("push, pop, set or current")),
        }

        self.state_color_stack(number, self.here());
        Ok(())
    }

    fn state_color_stack(&mut self, number: i32, at: Position) {
        let stack = &self.lasting.colors.numbered[&number];
        let origin = if stack.is_direct {
            Position::default()
        } else {
            at
        };
        if let Some(operators) = stack.entries.last() {
            self.surface.code_at(operators, origin);
        }
    }

    /// At the start of a page, and at both ends of a form.
    pub fn restate_color_stacks(&mut self) {
        let stacks = self.lasting.colors.numbered.values();
        for operators in stacks
            .filter(|stack| stack.starts_each_page)
            .filter_map(|stack| stack.entries.last())
        {
            self.surface.code(operators);
        }
    }
}
