//! Seeded damage.

/// Random numbers that follow from a seed.
struct Choices(u64);

impl Choices {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = xxhash_rust::xxh3::xxh3_64(&self.0.to_le_bytes());
        (self.0 % bound.max(1) as u64) as usize
    }
}

pub fn mutant(samples: &[&[u8]], seed: u64) -> Vec<u8> {
    let mut choices = Choices(seed);
    let mut bytes = samples[choices.below(samples.len())].to_vec();
    for _ in 0..=choices.below(6) {
        let start = choices.below(bytes.len() + 1);
        let place = start..(start + choices.below(3) * choices.below(12)).min(bytes.len());
        let donor = samples[choices.below(samples.len())];
        let piece = &donor[choices.below(donor.len())..];
        let piece = &piece[..choices.below(16).min(piece.len())];

        match choices.below(8) {
            0 => bytes.truncate(start),
            1 => drop(bytes.drain(place)),
            2 => bytes[place].fill([0, 0x7f, 0x80, 0xff][choices.below(4)]),
            3 => drop(bytes.splice(place, piece.repeat(choices.below(40)))),
            4 => drop(bytes.splice(place, "é€".bytes().take(choices.below(6)))),
            5 => drop(bytes.splice(place, piece.iter().copied())),
            _ => bytes
                .iter_mut()
                .skip(start)
                .take(1)
                .for_each(|byte| *byte = choices.below(256) as u8),
        }
    }
    bytes
}
