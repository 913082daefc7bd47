//! Arithmetic modulo a prime.

use itertools::Itertools;
use sojourn_algebra::Rational;

/// The whole numbers modulo a prime below 2^62.
#[derive(Clone, Copy)]
pub(crate) struct Residues(pub u64);

impl Residues {
    #[inline]
    pub fn plus(self, a: u64, b: u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.0))
    }

    #[inline]
    pub fn minus(self, a: u64, b: u64) -> u64 {
        self.plus(a, self.0 - b)
    }

    #[inline]
    pub fn times(self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.0)) as u64
    }

    pub fn power(self, base: u64, exponent: u64) -> u64 {
        let bits =
            (0..u64::BITS - exponent.leading_zeros()).rev().map(|bit| exponent >> bit & 1 == 1);
        bits.fold(1, |power, is_set| {
            self.times(self.times(power, power), if is_set { base } else { 1 })
        })
    }

    /// Zero for zero.
    pub fn inverse(self, a: u64) -> u64 {
        self.power(a, self.0 - 2)
    }

    /// The residue of `number`, unless the prime divides its denominator.
    pub fn of(self, number: &Rational) -> Option<u64> {
        let prime = Rational::from(self.0 as i64);
        let of_integer = |whole: &Rational| {
            u64::try_from((whole - &(&whole.checked_div(&prime)?.floor() * &prime)).to_i64()?).ok()
        };
        let (above, below) = (of_integer(&number.numerator())?, of_integer(&number.denominator())?);
        (below != 0)
            .then(|| if below == 1 { above } else { self.times(above, self.inverse(below)) })
    }
}

/// Whether an odd `number` below 2^62 is prime. These bases make Miller and Rabin's test a proof.
pub(crate) fn is_prime(number: u64) -> bool {
    let (field, twos) = (Residues(number), (number - 1).trailing_zeros());
    [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37].into_iter().all(|base| {
        let first = field.power(base, (number - 1) >> twos);
        first == 1
            || std::iter::successors(Some(first), |&x| Some(field.times(x, x)))
                .take(twos as usize)
                .contains(&(number - 1))
    })
}

/// The Chinese remainder theorem for some primes.
pub(crate) struct Remainders {
    modulus: Rational,
    /// Each is 1 modulo its own prime, and 0 modulo the others.
    units: Vec<Rational>,
}

impl Remainders {
    pub fn new(fields: Vec<Residues>) -> Option<Self> {
        let whole = |number: u64| Rational::from(number as i64);
        let modulus = fields.iter().fold(whole(1), |product, field| &product * &whole(field.0));
        let unit = |field: &Residues| {
            let others = modulus.checked_div(&whole(field.0))?;
            Some(&others * &whole(field.inverse(field.of(&others)?)))
        };
        Some(Self { units: fields.iter().map(unit).collect::<Option<_>>()?, modulus })
    }

    /// The whole number nearest to zero that has `residues`.
    pub fn number(&self, residues: impl Iterator<Item = u64>) -> Option<Rational> {
        let sum =
            self.units.iter().zip(residues).fold(Rational::from(0), |sum, (unit, residue)| {
                &sum + &(unit * &Rational::from(residue as i64))
            });
        let nearest = (&sum.checked_div(&self.modulus)? + &Rational::from(2).pow(-1)?).floor();
        Some(&sum - &(&nearest * &self.modulus))
    }
}
