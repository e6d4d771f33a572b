//! Small but complete files of each kind, made here so that no one else's files are
//! needed.

trait Put {
    fn put(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self;
}

impl Put for Vec<u8> {
    fn put(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        self.extend_from_slice(bytes.as_ref());
        self
    }
}

fn words(values: &[i32]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|&value| (value as u16).to_be_bytes())
        .collect()
}

fn quads(values: &[u32]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_be_bytes())
        .collect()
}

/// Four by two pixels at 144 dpi.
pub fn png(color: png::ColorType) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 4, 2);
    encoder.set_color(color);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: 5669,
        yppu: 5669,
        unit: png::Unit::Meter,
    }));

    if color == png::ColorType::Indexed {
        encoder.set_palette([200; 24].as_slice());
        encoder.set_trns([0, 128].as_slice());
    }

    let samples: Vec<u8> = (0..8 * color.samples() as u8).collect();
    encoder
        .write_header()
        .unwrap()
        .write_image_data(&samples)
        .unwrap();
    file
}

/// A grey square of eight pixels, whose Exif header says 300 by 150 dpi.
pub fn jpeg() -> Vec<u8> {
    let field = |tag, offset| [words(&[tag, 5]), quads(&[1, offset])].concat();
    let exif = [
        b"Exif\0\0MM\0*\0\0\0\x08\0\x02".to_vec(),
        field(282, 38),
        field(283, 46),
        quads(&[0, 600, 2, 150, 1]),
    ];

    let only_code_is_zero = |class| [&[class, 1][..], &[0; 16]].concat();
    let segments = [
        (0xE1, exif.concat()),
        (0xDB, [&[0][..], &[1; 64]].concat()),
        (0xC0, vec![8, 0, 8, 0, 8, 1, 1, 0x11, 0]),
        (0xC4, only_code_is_zero(0)),
        (0xC4, only_code_is_zero(0x10)),
        (0xDA, vec![1, 1, 0, 0, 63, 0]),
    ];

    let mut file = vec![0xFF, 0xD8];
    for (marker, body) in segments {
        file.put([0xFF, marker])
            .put(words(&[body.len() as i32 + 2]))
            .put(body);
    }
    file.put([0x3F, 0xFF, 0xD9]);
    file
}

/// Two black pages at 72 dpi, of 16 by 8 and 32 by 8 pixels, and a segment that both
/// share.
pub fn jbig2() -> Vec<u8> {
    let page = |width| [quads(&[width, 8, 2835, 2835]), vec![4, 0, 0]].concat();
    let segments = [
        (62, 0, quads(&[0x2000_0000, 0])),
        (48, 1, page(16)),
        (49, 1, vec![]),
        (48, 2, page(32)),
        (49, 2, vec![]),
        (51, 0, vec![]),
    ];

    let mut file = b"\x97JB2\r\n\x1A\n\x01\0\0\0\x02".to_vec();
    for (number, (kind, page, data)) in (0..).zip(segments) {
        file.put(quads(&[number]))
            .put([kind, 0, page])
            .put(quads(&[data.len() as u32]))
            .put(data);
    }
    file
}

/// One page of 100 by 50 bp, turned a quarter, with a named destination and no
/// cross-reference table.
pub fn pdf() -> Vec<u8> {
    b"%PDF-1.4\n1 0 obj <</Type/Catalog/Pages 2 0 R/Dests<</there[3 0 R/Fit]>>>> endobj\n\
      2 0 obj <</Type/Pages/Count 1/Kids[3 0 R]/MediaBox[0 0 100 50]/Resources<</ExtGState<</G 5 0 R>>>>>> endobj\n\
      3 0 obj <</Type/Page/Parent 2 0 R/Rotate 90/TrimBox[10 10 200 30]/Contents 4 0 R>> endobj\n\
      4 0 obj <</Length 20>> stream\n/G gs 0 0 50 50 re f\nendstream endobj\n\
      5 0 obj <</ca 0.5/Note(a\\)b)>> endobj\ntrailer <</Root 1 0 R>>\n%%EOF\n"
        .to_vec()
}

/// Two by two pixels of 24 bits, black at the top left and the bottom right.
pub fn bmp() -> Vec<u8> {
    const PLANES_AND_BITS: u32 = 24 << 16 | 1;
    let fields = [70, 0, 54, 40, 2, 2, PLANES_AND_BITS, 0, 16, 0, 0, 0, 0].map(u32::to_le_bytes);
    let rows = [
        [255, 255, 255, 0, 0, 0, 0, 0],
        [0, 0, 0, 255, 255, 255, 0, 0],
    ];
    [b"BM", fields.as_flattened(), rows.as_flattened()].concat()
}

/// A font of 10pt whose characters `A` and `B` are half an em wide and high.
pub fn tfm() -> Vec<u8> {
    const HALF: u32 = 1 << 19;

    let header = [0, 10 << 20];
    let characters = [0x0110_0000; 2];
    [
        words(&[16, 2, 65, 66, 2, 2, 1, 1, 0, 0, 0, 0]),
        quads(&header),
        quads(&characters),
        quads(&[0, HALF, 0, HALF, 0, 0]),
    ]
    .concat()
}

/// `A` is a frame of 4 by 4 pixels as runs with a repeated row; `B` is the same as raw
/// bits.
pub fn pk() -> Vec<u8> {
    let character = |flag, code, raster: &[u8]| {
        [
            &[flag, 8 + raster.len() as u8, code, 8, 0, 0, 4, 4, 4, 0, 3],
            raster,
        ]
        .concat()
    };

    let preamble = [vec![247, 89, 0], quads(&[10 << 20, 0, 544_093, 544_093])].concat();
    [
        preamble,
        character(0xD8, b'A', &[0x5F, 0x25]),
        character(0xE0, b'B', &[0xF9, 0x9F]),
        vec![245],
    ]
    .concat()
}

/// `A` is the `B` of the font `base` over a rule.
pub fn virtual_font(base: &str) -> Vec<u8> {
    let definition = [
        vec![243, 0],
        quads(&[0, 1 << 20, 10 << 20]),
        vec![0, base.len() as u8],
        base.into(),
    ]
    .concat();

    let packet = [
        vec![141, 164, 0xFC, 0, 0, b'B', 142, 132],
        quads(&[1 << 18, 1 << 19]),
    ]
    .concat();
    [
        vec![247, 202, 0],
        quads(&[0, 10 << 20]),
        definition,
        vec![packet.len() as u8, b'A', 8, 0, 0],
        packet,
        vec![248],
    ]
    .concat()
}

fn encrypted(plain: &[u8], mut key: u16) -> Vec<u8> {
    let encrypt = |byte: &u8| {
        let cipher = byte ^ (key >> 8) as u8;
        key = key
            .wrapping_add(cipher.into())
            .wrapping_mul(52845)
            .wrapping_add(22719);
        cipher
    };
    [0; 4].iter().chain(plain).map(encrypt).collect()
}

/// `Aacute` is made of `A` and `acute`; `A` needs subroutine 5, by way of hint
/// replacement, and `B` needs 6.
pub fn type1(as_text: bool) -> Vec<u8> {
    type1_around(&type1_private_part(), as_text)
}

pub fn type1_private_part() -> Vec<u8> {
    let number = |value: i32| (value + 139) as u8;
    let start = [number(0), number(100), 13];
    let square = [
        number(0),
        22,
        number(100),
        6,
        number(100),
        7,
        number(-100),
        6,
        9,
        11,
    ];

    let replace_hints = [number(1), number(3), 12, 16, 12, 17, 10, 11];
    let subroutines: [&[u8]; 7] = [&[11], &[11], &[11], &[11], &replace_hints, &[11], &square];
    let glyphs = [
        (".notdef", [&start[..], &[14]].concat()),
        (
            "A",
            [&start[..], &[number(5), number(4), 10], &square[..9], &[14]].concat(),
        ),
        ("B", [&start[..], &[number(6), 10, 14]].concat()),
        ("acute", [&start[..], &[14]].concat()),
        (
            "Aacute",
            [
                &start[..],
                &[
                    number(0),
                    number(0),
                    number(0),
                    number(65),
                    247,
                    194 - 108,
                    12,
                    6,
                ],
            ]
            .concat(),
        ),
    ];

    let mut private = b"dup /Private 8 dict dup begin\n/RD {string currentfile exch readstring pop} def\n\
        /ND {def} def /NP {put} def\n/StdVW [70] def\n/BlueValues [] def /password 5839 def\n/Subrs 7 array\n"
        .to_vec();

    for (index, code) in subroutines.iter().enumerate() {
        private
            .put(format!("dup {index} {} RD ", code.len() + 4))
            .put(encrypted(code, 4330))
            .put(" NP\n");
    }

    private.put("ND\n2 index /CharStrings 5 dict dup begin\n");
    for (name, code) in glyphs {
        private
            .put(format!("/{name} {} RD ", code.len() + 4))
            .put(encrypted(&code, 4330))
            .put(" ND\n");
    }

    private
        .put("end end put put dup /FontName get exch definefont pop mark currentfile closefile\n");
    private
}

pub fn type1_around(private: &[u8], as_text: bool) -> Vec<u8> {
    let clear =
        b"%!PS-AdobeFont-1.0: Squares\n10 dict begin\n/FontName /Squares def\n/FontType 1 def\n/PaintType 0 def\n\
        /FontMatrix [0.005 0 0 0.005 0 0] def\n/FontBBox {0 0 100 100} def\n/Encoding 256 array\n\
        0 1 255 {1 index exch /.notdef put} for\ndup 65 /Aacute put\ndup 8#102 /B put\nreadonly def\n\
        currentdict end\ncurrentfile eexec\n";
    let cipher = encrypted(private, 55665);
    let mut file = Vec::new();

    if as_text {
        let hex = |line: &[u8]| {
            line.iter()
                .map(|byte| format!("{byte:02x}"))
                .collect::<String>()
                + "\n"
        };
        file.put(clear)
            .put(cipher.chunks(32).map(hex).collect::<String>())
            .put("0000\ncleartomark\n");
    } else {
        for (kind, part) in [(1, &clear[..]), (2, &cipher)] {
            file.put([0x80, kind])
                .put((part.len() as u32).to_le_bytes())
                .put(part);
        }
        file.put([0x80, 3]);
    }
    file
}

fn sfnt(tables: &[(&[u8; 4], Vec<u8>)]) -> Vec<u8> {
    let mut directory = words(&[1, 0, tables.len() as i32, 0, 0, 0]);
    let mut contents = Vec::new();
    for (tag, table) in tables {
        directory.put(tag).put(quads(&[
            0,
            (12 + 16 * tables.len() + contents.len()) as u32,
            table.len() as u32,
        ]));
        contents
            .put(table)
            .put(&[0; 4][..table.len().wrapping_neg() % 4]);
    }
    [directory, contents].concat()
}

/// Glyph 1 is a triangle for U+0041. Glyph 2, for U+0042, is made of glyph 3, a square.
pub fn truetype() -> Vec<u8> {
    let polygon = |xs: &[i32], ys: &[i32]| {
        let flags = [vec![1; xs.len()], words(xs), words(ys)].concat();
        let mut outline = [words(&[1, 0, 0, 500, 500, xs.len() as i32 - 1, 0]), flags].concat();
        outline.resize(outline.len().next_multiple_of(2), 0);
        outline
    };

    let outlines = [
        vec![],
        polygon(&[0, 500, -500], &[0, 0, 500]),
        words(&[-1, 0, 0, 500, 500, 3, 3, 0, 0]),
        polygon(&[0, 500, 0, -500], &[0, 0, 500, 0]),
    ];

    let offsets: Vec<i32> = (0..=4)
        .map(|count| outlines[..count].concat().len() as i32 / 2)
        .collect();
    let name = words(&b"Shapes".map(i32::from));
    sfnt(&[
        (b"OS/2", vec![0; 78]),
        (
            b"cmap",
            words(&[
                0, 1, 3, 1, 0, 12, 4, 32, 0, 4, 4, 1, 0, 66, 0xFFFF, 0, 65, 0xFFFF, -64, 1, 0, 0,
            ]),
        ),
        (b"glyf", outlines.concat()),
        (
            b"head",
            [
                words(&[1, 0, 1, 0, 0, 0, 0x5F0F, 0x3CF5, 0, 1000]),
                vec![0; 16],
                words(&[0, 0, 500, 500, 0, 8, 2, 0, 0]),
            ]
            .concat(),
        ),
        (
            b"hhea",
            [words(&[1, 0, 500, 0, 0, 500]), vec![0; 22], words(&[4])].concat(),
        ),
        (b"hmtx", words(&[500, 0].repeat(4))),
        (b"loca", words(&offsets)),
        (
            b"maxp",
            words(&[1, 0, 4, 4, 1, 4, 1, 2, 0, 0, 0, 0, 0, 0, 1, 1]),
        ),
        (
            b"name",
            [
                words(&[0, 1, 18, 3, 1, 0x409, 6, name.len() as i32, 0]),
                name,
            ]
            .concat(),
        ),
        (b"post", [words(&[3]), vec![0; 30]].concat()),
    ])
}
