//! Virtual fonts: each character is a short DVI program over other fonts.
//!
//! The programs are checked and decoded into steps when the file is read, so that
//! carrying one out cannot fail.

use serde::{Deserialize, Serialize};

use super::binary::{Malformed, Reader};

const PREAMBLE: u8 = 247;
const IDENTIFICATION: u8 = 202;
const LONG_PACKET: u8 = 242;
const POSTAMBLE: u8 = 248;

/// A length in units of 2⁻²⁰ of the virtual font's size.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FixWord(pub i32);

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum PacketStep {
    /// `font` indexes [`VirtualFont::fonts`].
    Char {
        font: usize,
        code: u8,
        advance: bool,
    },
    Rule {
        height: FixWord,
        width: FixWord,
        advance: bool,
    },
    Right(FixWord),
    Down(FixWord),
    Push,
    Pop,
    Special(Box<[u8]>),
}

#[derive(Debug, Serialize, Deserialize)]
pub struct LocalFont {
    number: u32,
    pub name: Vec<u8>,
    pub size: FixWord,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct VirtualFont {
    pub fonts: Vec<LocalFont>,
    steps: Vec<PacketStep>,
    /// Each character's range of `steps`.
    packets: Vec<std::ops::Range<usize>>,
}

impl VirtualFont {
    pub fn parse(file: &[u8]) -> Result<Self, Malformed> {
        let mut reader = Reader::new(file);
        if reader.take(2)? != [PREAMBLE, IDENTIFICATION] {
            return Err("not a virtual font".into());
        }

        reader.counted(1)?;
        reader.take(8)?;
        let mut font = Self {
            fonts: Vec::new(),
            steps: Vec::new(),
            packets: vec![0..0; 256],
        };

        loop {
            let (length, code, width_size) = match reader.byte()? {
                command @ 243..=246 => {
                    let local = local_font(&mut reader, usize::from(command - 242))?;
                    font.fonts.push(local);
                    continue;
                }
                POSTAMBLE => return Ok(font),
                LONG_PACKET => (reader.size(4)?, reader.size(4)?, 4),
                length @ ..LONG_PACKET => (length.into(), reader.size(1)?, 3),
                _ => return Err("POST command expected".into()),
            };

            // The width that counts is the one in the TFM file.
            reader.take(width_size)?;

            let start = font.steps.len();
            font.read_packet(Reader::new(reader.take(length)?))?;
            *font.packets.get_mut(code).ok_or("invalid character code")? = start..font.steps.len();
        }
    }

    pub fn packet(&self, code: u8) -> &[PacketStep] {
        &self.steps[self.packets[usize::from(code)].clone()]
    }

    fn read_packet(&mut self, mut reader: Reader) -> Result<(), Malformed> {
        let mut font = 0;
        // DVI's w, x, y and z are known here, so the steps need no registers.
        let mut registers = [FixWord(0); 4];
        let mut saved = Vec::new();

        while let Ok(command) = reader.byte() {
            let width = |first: u8| usize::from(command - first) + 1;
            let step = match command {
                0..=127 => self.char(font, command.into(), true)?,
                128..=131 => self.char(font, reader.unsigned(width(128))?, true)?,
                133..=136 => self.char(font, reader.unsigned(width(133))?, false)?,
                132 | 137 => {
                    let height = FixWord(reader.signed(4)?);
                    let width = FixWord(reader.signed(4)?);
                    PacketStep::Rule {
                        height,
                        width,
                        advance: command == 132,
                    }
                }
                138 => continue,
                141 => {
                    saved.push(registers);
                    PacketStep::Push
                }
                142 => {
                    registers = saved.pop().ok_or("more POPs than PUSHs in character")?;
                    PacketStep::Pop
                }
                143..=146 => PacketStep::Right(FixWord(reader.signed(width(143))?)),
                147..=156 => {
                    PacketStep::Right(register(&mut reader, &mut registers[..2], command - 147)?)
                }
                157..=160 => PacketStep::Down(FixWord(reader.signed(width(157))?)),
                161..=170 => {
                    PacketStep::Down(register(&mut reader, &mut registers[2..], command - 161)?)
                }
                171..=238 => {
                    let number = if command < 235 {
                        u32::from(command - 171)
                    } else {
                        reader.unsigned(width(235))?
                    };
                    font = self
                        .fonts
                        .iter()
                        .position(|font| font.number == number)
                        .ok_or("undefined local font")?;
                    continue;
                }
                239..=242 => PacketStep::Special(reader.counted(width(239))?.into()),
                _ => return Err("improper DVI command".into()),
            };
            self.steps.push(step);
        }

        if saved.is_empty() {
            Ok(())
        } else {
            Err("more PUSHs than POPs in character packet".into())
        }
    }

    fn char(&self, font: usize, code: u32, advance: bool) -> Result<PacketStep, Malformed> {
        self.fonts.get(font).ok_or("undefined local font")?;
        Ok(PacketStep::Char {
            font,
            code: u8::try_from(code).map_err(|_| "invalid character code")?,
            advance,
        })
    }
}

/// Each register has five commands: one that reuses it, and four that first set it from 1
/// to 4 bytes.
fn register(reader: &mut Reader, pair: &mut [FixWord], offset: u8) -> Result<FixWord, Malformed> {
    let register = &mut pair[usize::from(offset / 5)];
    let width = usize::from(offset % 5);
    if width > 0 {
        *register = FixWord(reader.signed(width)?);
    }
    Ok(*register)
}

fn local_font(reader: &mut Reader, number_width: usize) -> Result<LocalFont, Malformed> {
    let number = reader.unsigned(number_width)?;
    let _checksum = reader.take(4)?;
    let size = FixWord(reader.signed(4)?);
    let _design_size = reader.take(4)?;
    let folder_length = reader.size(1)?;
    let name_length = reader.size(1)?;

    reader.take(folder_length)?;
    Ok(LocalFont {
        number,
        size,
        name: reader.take(name_length)?.to_vec(),
    })
}
