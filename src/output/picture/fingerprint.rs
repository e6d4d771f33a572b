//! Telling whether a page looks as it did in another file, without drawing it.
//!
//! Its bytes cannot say. One new letter elsewhere renumbers objects and changes the font
//! subsets, and in a native font it gives other codes to the letters of every later
//! page. So text is hashed as the outlines that it puts on the page, and a resource by
//! its contents instead of its name.

use std::collections::HashSet;
use std::hash::{Hash, Hasher};

use hayro::hayro_interpret::font::{Glyph, GlyphRun};
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps,
    InterpreterCache, InterpreterSettings, SoftMask, interpret_page,
};
use hayro::hayro_syntax::object::{Array, Dict, MaybeRef, ObjRef, Object};
use hayro::hayro_syntax::xref::XRef;
use hayro::kurbo::{Affine, BezPath, Rect};
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3;

use super::Page;

const MAX_NESTING: usize = 100;

impl Page<'_> {
    /// Equal for two pages that look the same, as a rule, and never for two that do not.
    pub fn fingerprint(self) -> String {
        let mut objects = ObjectHasher {
            hasher: Xxh3::new(),
            xref: self.0.xref(),
            seen: HashSet::new(),
        };
        objects.add_all_but_text(self);

        let mut glyphs = GlyphHasher {
            hasher: objects.hasher,
            outlines: FxHashMap::default(),
            is_in_glyph: false,
        };
        add_numbers(&mut glyphs.hasher, [self.area().x1, self.area().y1]);
        add_numbers(&mut glyphs.hasher, self.pdf_transform().as_coeffs());

        let cache = InterpreterCache::new();
        let settings = InterpreterSettings::default();
        let mut context = Context::new(
            self.pdf_transform(),
            self.area(),
            &cache,
            self.0.xref(),
            settings,
        );
        interpret_page(self.0, &mut context, &mut glyphs);
        format!("{:032x}", glyphs.hasher.digest128())
    }
}

fn add_numbers(hasher: &mut impl Hasher, numbers: impl IntoIterator<Item = f64>) {
    for number in numbers {
        hasher.write_u64(number.to_bits());
    }
}

struct ObjectHasher<'a> {
    hasher: Xxh3,
    xref: &'a XRef,
    /// Within one operand, so that a circle of references ends.
    seen: HashSet<ObjRef>,
}

impl ObjectHasher<'_> {
    fn add_all_but_text(&mut self, page: Page) {
        let resources = page.0.resources();
        let mut instructions = page.0.operations();

        while let Some(instruction) = instructions.next() {
            let operator: &[u8] = instruction.operator;
            let named = match operator {
                b"Tf" | b"Tj" | b"TJ" | b"'" | b"\"" | b"BDC" => continue,
                b"Do" => Some(&resources.x_objects),
                b"gs" => Some(&resources.ext_g_states),
                b"sh" => Some(&resources.shadings),
                b"cs" | b"CS" => Some(&resources.color_spaces),
                b"scn" | b"SCN" => Some(&resources.patterns),
                _ => None,
            };

            operator.hash(&mut self.hasher);
            for operand in instruction.operands() {
                let resource = match (operand, named) {
                    (Object::Name(name), Some(named)) => named.get::<Object>(name),
                    _ => None,
                };
                self.seen.clear();
                self.add(resource.as_ref().unwrap_or(operand), 0);
            }
        }

        let annotations = page.0.raw().get::<Array>("Annots").unwrap_or_default();
        let annotations = annotations.iter::<Object>().filter_map(Object::into_dict);
        for drawn in annotations.filter(|annotation| annotation.contains_key("AP")) {
            let parts = ["AP", "AS", "F", "Rect"].map(|key| drawn.get::<Object>(key));
            parts.iter().flatten().for_each(|part| self.add(part, 0));
        }
    }

    fn add(&mut self, object: &Object, depth: usize) {
        std::mem::discriminant(object).hash(&mut self.hasher);
        match object {
            _ if depth == MAX_NESTING => {}
            Object::Null(_) => {}
            Object::Boolean(value) => value.hash(&mut self.hasher),
            Object::Number(number) => add_numbers(&mut self.hasher, [number.as_f64()]),
            Object::String(string) => string.hash(&mut self.hasher),
            Object::Name(name) => name.hash(&mut self.hasher),
            Object::Array(items) => items.raw_iter().for_each(|item| self.follow(item, depth)),
            Object::Dict(dictionary) => self.add_entries(dictionary, depth),
            Object::Stream(stream) => {
                self.add_entries(stream.dict(), depth);
                stream.raw_data().hash(&mut self.hasher);
            }
        }
    }

    fn add_entries(&mut self, dictionary: &Dict, depth: usize) {
        for (key, value) in dictionary.entries().filter(|(key, _)| &**key != b"Font") {
            key.hash(&mut self.hasher);
            self.follow(value, depth);
        }
    }

    fn follow(&mut self, value: MaybeRef<Object>, depth: usize) {
        let object = match value {
            MaybeRef::NotRef(object) => Some(object),
            MaybeRef::Ref(id) if self.seen.insert(id) => self.xref.get::<Object>(id.into()),
            MaybeRef::Ref(_) => None,
        };
        object.inspect(|object| self.add(object, depth + 1));
    }
}

struct GlyphHasher {
    hasher: Xxh3,
    /// The hash of each outline, by the interpreter's key for the glyph.
    outlines: FxHashMap<u128, u64>,
    /// A glyph of a Type 3 font is made of paths and images.
    is_in_glyph: bool,
}

fn hash_of_path(path: &BezPath) -> u64 {
    let mut hasher = Xxh3::new();
    for segment in path.segments() {
        let curve = segment.to_cubic();
        for point in [curve.p0, curve.p1, curve.p2, curve.p3] {
            add_numbers(&mut hasher, [point.x, point.y]);
        }
    }
    hasher.digest()
}

impl GlyphHasher {
    fn add_placed(&mut self, shape: u64, place: Affine) {
        self.hasher.write_u64(shape);
        add_numbers(&mut self.hasher, place.as_coeffs());
    }
}

impl<'a> Device<'a> for GlyphHasher {
    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, _: &DrawMode) {
        for glyph in run.glyphs() {
            match &**glyph {
                Glyph::Outline(shape) => {
                    let known = self.outlines.entry(shape.identifier().cache_key());
                    let hash = *known.or_insert_with(|| hash_of_path(&shape.outline()));
                    self.add_placed(hash, props.transform * glyph.transform());
                }
                Glyph::Type3(shape) => {
                    let was_in_glyph = std::mem::replace(&mut self.is_in_glyph, true);
                    shape.interpret(self, props.transform, glyph.transform(), &props.paint);
                    self.is_in_glyph = was_in_glyph;
                }
            }
        }
    }

    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, _: &DrawMode) {
        if self.is_in_glyph {
            self.add_placed(hash_of_path(path), props.transform);
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        if let (true, Image::Stencil(stencil)) = (self.is_in_glyph, image) {
            let hash = xxhash_rust::xxh3::xxh3_64;
            stencil.with_stencil(
                |mask, _| self.add_placed(hash(&mask.data), props.transform),
                None,
            );
        }
    }

    fn push_clip_path(&mut self, _: &ClipPath) {}
    fn push_clip_rect(&mut self, _: &Rect) {}
    fn pop_clip(&mut self) {}
    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}
    fn pop_transparency_group(&mut self) {}
}
