//! pdfTeX's random numbers: METAFONT's lagged Fibonacci generator, in fractions of 2²⁸.

const LAG: usize = 55;
const SHORT_LAG: usize = 24;
const ONE: i64 = 1 << 28;

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Random {
    seed: i32,
    /// The last [`LAG`] numbers of the sequence.
    fractions: Vec<i64>,
    /// The fraction used last; they are used from the end.
    position: usize,
}

impl Random {
    pub fn new(seed: i32) -> Self {
        let mut random = Self {
            seed,
            fractions: vec![0; LAG],
            position: 0,
        };
        let mut previous = i64::from(seed).abs();
        let mut current = 1;

        while previous >= ONE {
            previous /= 2;
        }
        for index in 0..LAG {
            (previous, current) = (current, (previous - current).rem_euclid(ONE));
            random.fractions[index * 21 % LAG] = previous;
        }
        (0..3).for_each(|_| random.refill());
        random
    }

    pub fn seed(&self) -> i32 {
        self.seed
    }

    fn refill(&mut self) {
        for index in 0..LAG {
            let other = self.fractions[(index + LAG - SHORT_LAG) % LAG];
            self.fractions[index] = (self.fractions[index] - other).rem_euclid(ONE);
        }
        self.position = LAG - 1;
    }

    fn fraction(&mut self) -> i64 {
        if self.position == 0 {
            self.refill()
        } else {
            self.position -= 1
        }
        self.fractions[self.position]
    }

    /// A number from zero up to, but without, `bound`.
    pub fn uniform(&mut self, bound: i32) -> i32 {
        let size = i64::from(bound).abs();
        let value = rounded(size * self.fraction(), ONE);
        if value == size {
            0
        } else {
            value as i32 * bound.signum()
        }
    }

    /// A normal deviate with standard deviation 2¹⁶, by the ratio method.
    pub fn normal(&mut self) -> i32 {
        /// 2¹⁶·√(8/e)
        const SPREAD: i64 = 112_429;

        /// 2²⁴·12·ln 2
        const LOG_OFFSET: i64 = 139_548_960;

        loop {
            let numerator = rounded(SPREAD * (self.fraction() - ONE / 2), ONE);
            let denominator = self.fraction();
            if numerator.abs() < denominator {
                let deviate = rounded(numerator * ONE, denominator);
                if 1024 * (LOG_OFFSET - logarithm(denominator)) >= deviate * deviate {
                    return deviate as i32;
                }
            }
        }
    }
}

fn rounded(numerator: i64, denominator: i64) -> i64 {
    (2 * numerator.abs() + denominator) / (2 * denominator) * numerator.signum()
}

/// 2²⁴·ln(x/2¹⁶) for a positive `x`, with METAFONT's rounding.
fn logarithm(mut x: i64) -> i64 {
    const FOUR: i64 = 4 * ONE;
    debug_assert!(x > 0);

    // 2²⁷·ln(1/(1 − 2⁻ᵏ))
    let step = |k: u32| match k {
        28.. => 1,
        _ => (-libm::log(1.0 - 0.5f64.powi(k as i32)) * f64::from(1 << 27)).round() as i64,
    };
    let mut sum = 1_302_456_860;
    let mut correction = 6_581_195;

    while x < FOUR {
        x *= 2;
        sum -= 93_032_639;
        correction -= 48_782;
    }

    sum += correction >> 16;
    let mut k = 2;
    while x > FOUR + 4 {
        let mut part = ((x - 1) >> k) + 1;
        while x < FOUR + part {
            part = (part + 1) / 2;
            k += 1;
        }
        sum += step(k);
        x -= part;
    }
    sum / 8
}
