//! As much of OpenPGP (RFC 4880) as it takes to check a signature: keys and signatures of
//! version 4, by RSA or Ed25519. The arithmetic is `ring`'s.
//!
//! A file is a row of packets, in binary or as Base64 between two marker lines. A signature
//! covers some data followed by the signature's own opening fields.

use base64::Engine;
use ring::digest;
use ring::signature::{self as schemes, RsaPublicKeyComponents, UnparsedPublicKey};

const VERSION: u8 = 4;
const RSA: u8 = 1;
const EDDSA: u8 = 22;
const ED25519_CURVE: &[u8] = b"\x2b\x06\x01\x04\x01\xda\x47\x0f\x01";
const KEY_FLAGS: u8 = 27;
const MAY_SIGN: u8 = 2;

#[derive(Clone)]
pub enum Packet {
    PrimaryKey(Key),
    Subkey(Key),
    Signature(Signature),
}

/// A key packet's body.
#[derive(Clone, PartialEq, Eq)]
pub struct Key(Vec<u8>);

/// What a signature says about the data that it covers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    File = 0x00,
    SubkeyBinding = 0x18,
    SubkeyRevocation = 0x28,
}

#[derive(Clone)]
pub struct Signature {
    claim: u8,
    algorithm: u8,
    hash: u8,
    pub lets_key_sign: bool,
    /// What follows the data when it is hashed.
    trailer: Vec<u8>,
    numbers: Vec<u8>,
}

struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    fn byte(&mut self) -> Option<u8> {
        Some(self.take(1)?[0])
    }

    fn number(&mut self, length: usize) -> Option<usize> {
        let bytes = self.take(length)?.iter();
        Some(bytes.fold(0, |number, &byte| number << 8 | usize::from(byte)))
    }

    /// Bytes that follow their own count, which is `length` bytes long.
    fn counted(&mut self, length: usize) -> Option<&'a [u8]> {
        let count = self.number(length)?;
        self.take(count)
    }

    /// The same with a count of one, two or five bytes.
    fn variably_counted(&mut self) -> Option<&'a [u8]> {
        let count = match usize::from(self.byte()?) {
            short @ ..192 => short,
            255 => self.number(4)?,
            high => ((high - 192) << 8) + self.number(1)? + 192,
        };
        self.take(count)
    }

    fn big_number(&mut self) -> Option<&'a [u8]> {
        let bits = self.number(2)?;
        self.take(bits.div_ceil(8))
    }

    /// With zeros before it, up to `length` bytes.
    fn padded_number(&mut self, length: usize) -> Option<Vec<u8>> {
        let digits = self.big_number()?;
        Some([&vec![0; length.checked_sub(digits.len())?], digits].concat())
    }

    /// A packet's tag and its body.
    fn packet(&mut self) -> Option<(u8, &'a [u8])> {
        match self.byte()? {
            first @ 0xc0.. => Some((first & 0x3f, self.variably_counted()?)),
            first @ 0x80.. => Some((first >> 2 & 0x0f, self.counted(1 << (first & 3))?)),
            _ => None,
        }
    }
}

/// Those up to any damage, without the kinds that do not matter here.
pub fn packets(file: &[u8]) -> Vec<Packet> {
    let bytes = match file.first() {
        Some(0x80..) => file.to_vec(),
        _ => without_armour(&String::from_utf8_lossy(file)),
    };

    let mut fields = Fields(&bytes);
    let packet = |(tag, body): (u8, &[u8])| match tag {
        2 => Signature::parse(body).map(Packet::Signature),
        6 => Some(Packet::PrimaryKey(Key(body.to_vec()))),
        14 => Some(Packet::Subkey(Key(body.to_vec()))),
        _ => None,
    };
    std::iter::from_fn(|| fields.packet())
        .filter_map(packet)
        .collect()
}

/// In each block, an empty line comes before the data, and `=` or `-` starts the line after it.
fn without_armour(text: &str) -> Vec<u8> {
    let decoded = |block: &str| {
        let lines = block
            .lines()
            .map(str::trim)
            .skip_while(|line| !line.is_empty());
        let digits: String = lines
            .take_while(|line| !line.starts_with(['=', '-']))
            .collect();
        let engine = base64::engine::general_purpose::STANDARD;
        engine.decode(digits).unwrap_or_default()
    };
    text.split("-----BEGIN PGP ")
        .skip(1)
        .flat_map(decoded)
        .collect()
}

impl Key {
    /// What stands for the key in data that is signed.
    pub fn as_signed(&self) -> Vec<u8> {
        [&[0x99][..], &(self.0.len() as u16).to_be_bytes(), &self.0].concat()
    }
}

impl Signature {
    fn parse(body: &[u8]) -> Option<Self> {
        let mut fields = Fields(body);
        let &[VERSION, claim, algorithm, hash] = fields.take(4)? else {
            return None;
        };

        let mut notes = Fields(fields.counted(2)?);
        let covered = &body[..body.len() - fields.0.len()];
        let lets_key_sign = std::iter::from_fn(|| notes.variably_counted()).any(|note| {
            matches!(note, [kind, flags, ..] if kind & 0x7f == KEY_FLAGS && flags & MAY_SIGN != 0)
        });

        // The notes that it does not cover, and the hash's first two bytes, prove nothing.
        fields.counted(2)?;
        fields.take(2)?;

        Some(Self {
            claim,
            algorithm,
            hash,
            lets_key_sign,
            trailer: [
                covered,
                &[VERSION, 0xff],
                &(covered.len() as u32).to_be_bytes(),
            ]
            .concat(),
            numbers: fields.0.to_vec(),
        })
    }

    /// Whether `key` has made this signature, to make that claim about `data`.
    pub fn proves(&self, claim: Claim, data: &[u8], key: &Key) -> bool {
        self.claim == claim as u8 && self.verify(&[data, &self.trailer].concat(), key).is_some()
    }

    fn verify(&self, message: &[u8], key: &Key) -> Option<()> {
        let mut key = Fields(&key.0);
        let &[VERSION, _, _, _, _, algorithm] = key.take(6)? else {
            return None;
        };
        let mut numbers = Fields(&self.numbers);

        // TeX Live's key is from 2016, when SHA-1 was still the default.
        let (hash, rsa_scheme) = match self.hash {
            2 => (
                &digest::SHA1_FOR_LEGACY_USE_ONLY,
                &schemes::RSA_PKCS1_2048_8192_SHA1_FOR_LEGACY_USE_ONLY,
            ),
            8 => (&digest::SHA256, &schemes::RSA_PKCS1_2048_8192_SHA256),
            9 => (&digest::SHA384, &schemes::RSA_PKCS1_2048_8192_SHA384),
            10 => (&digest::SHA512, &schemes::RSA_PKCS1_2048_8192_SHA512),
            _ => return None,
        };

        match (algorithm, self.algorithm) {
            (RSA, RSA) => {
                let (n, e) = (key.big_number()?, key.big_number()?);
                let value = numbers.padded_number(n.len())?;
                RsaPublicKeyComponents { n, e }
                    .verify(rsa_scheme, message, &value)
                    .ok()
            }
            (EDDSA, EDDSA) if key.counted(1)? == ED25519_CURVE => {
                let point = key.big_number()?.strip_prefix(&[0x40])?;
                let value = [numbers.padded_number(32)?, numbers.padded_number(32)?].concat();
                let hashed = digest::digest(hash, message);
                UnparsedPublicKey::new(&schemes::ED25519, point)
                    .verify(hashed.as_ref(), &value)
                    .ok()
            }
            _ => None,
        }
    }
}
