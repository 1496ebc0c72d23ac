//! A slow floating-point number with many digits, for values that lie too far apart for an `f64`.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use bnum::cast::As;
use bnum::{BInt, BUint};

use super::number::Number;

/// `mantissa * 2^exponent`, with a mantissa of exactly [`Wide::BITS`] bits unless it is 0. That is nearly ten
/// digits for each of the `WORDS`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wide<const WORDS: usize> {
    mantissa: BInt<WORDS>,
    exponent: i64,
}

impl<const WORDS: usize> Wide<WORDS> {
    /// Short enough for a product of two mantissas to fit.
    const BITS: i64 = 32 * WORDS as i64;

    fn new(magnitude: BUint<WORDS>, exponent: i64, negative: bool) -> Self {
        if magnitude.is_zero() {
            return Self::ZERO;
        }
        let excess = i64::from(magnitude.bits()) - Self::BITS;
        let mantissa = if excess > 0 { magnitude >> excess } else { magnitude << -excess }.cast_signed();
        Self { mantissa: if negative { -mantissa } else { mantissa }, exponent: exponent + excess }
    }

    fn magnitude(self) -> BUint<WORDS> {
        self.mantissa.unsigned_abs()
    }

    fn differs_in_sign(self, other: Self) -> bool {
        self.mantissa.is_negative() != other.mantissa.is_negative()
    }
}

impl<const WORDS: usize> Number for Wide<WORDS> {
    const ZERO: Self = Self { mantissa: BInt::ZERO, exponent: i64::MIN / 4 };
    const NEVER: Self = Self { mantissa: BInt::ONE.shl(Self::BITS as u32 - 1), exponent: i64::MAX / 4 };

    fn of(number: f64) -> Self {
        let (biased, fraction) =
            ((number.to_bits() >> 52) as i64 & 0x7ff, number.to_bits() & ((1 << 52) - 1));
        Self::new((fraction | u64::from(biased > 0) << 52).into(), biased.max(1) - 1075, number < 0.0)
    }

    fn float(self) -> f64 {
        let leading = (self.mantissa >> (Self::BITS - 100)).as_::<i128>() as f64;
        // In two steps, as the power alone may be out of range.
        let exponent = (self.exponent + Self::BITS - 100).clamp(-2000, 2000) as i32;
        leading * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2)
    }

    fn abs(self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..self }
    }

    /// The last third of the bits is taken to be rounding errors.
    fn is_noise(self, size: Self) -> bool {
        self.mantissa.is_zero() || size.exponent - self.exponent > Self::BITS - Self::BITS / 3
    }
}

impl<const WORDS: usize> Add for Wide<WORDS> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        let gap = large.exponent - small.exponent;
        if gap >= Self::BITS {
            return large;
        }
        let sum = large.mantissa + (small.mantissa >> gap);
        Self::new(sum.unsigned_abs(), large.exponent, sum.is_negative())
    }
}

impl<const WORDS: usize> Sub for Wide<WORDS> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<const WORDS: usize> Mul for Wide<WORDS> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.mantissa.is_zero() || other.mantissa.is_zero() {
            return Self::ZERO;
        }
        let product = (self.magnitude() * other.magnitude()) >> Self::BITS;
        Self::new(product, self.exponent + other.exponent + Self::BITS, self.differs_in_sign(other))
    }
}

impl<const WORDS: usize> Div for Wide<WORDS> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let Some(quotient) = (self.magnitude() << Self::BITS).checked_div(other.magnitude()) else {
            return Self::NEVER;
        };
        Self::new(quotient, self.exponent - other.exponent - Self::BITS, self.differs_in_sign(other))
    }
}

impl<const WORDS: usize> Neg for Wide<WORDS> {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl<const WORDS: usize> PartialOrd for Wide<WORDS> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let by_exponent = self.exponent.cmp(&other.exponent);
        let by_exponent = if self.mantissa.is_negative() { by_exponent.reverse() } else { by_exponent };
        let by_sign = other.mantissa.is_negative().cmp(&self.mantissa.is_negative());
        Some(by_sign.then(by_exponent).then_with(|| self.mantissa.cmp(&other.mantissa)))
    }
}

#[cfg(test)]
mod tests {
    use super::Number;

    type Wide = super::Wide<16>;

    #[test]
    fn it_agrees_with_floats() {
        let numbers = [0.0, 1.0, -1.0, 3.0, 0.1, -7.25e-9, 1e150, -1e-150, 123_456.789, -3.0];
        for (a, b) in numbers.iter().flat_map(|&a| numbers.map(|b| (a, b))) {
            let (x, y) = (Wide::of(a), Wide::of(b));
            assert_eq!([x + y, x - y, x * y].map(Wide::float), [a + b, a - b, a * b]);
            assert!(b == 0.0 || (x / y).float() == a / b);
            assert_eq!(x.partial_cmp(&y), a.partial_cmp(&b));
            assert!(x < Wide::NEVER);
        }
        assert_eq!(Wide::of(5e-324).float(), 5e-324);
    }

    #[test]
    fn it_keeps_what_floats_lose_and_drops_its_own_noise() {
        let [huge, one, three] = [1e100, 1.0, 3.0].map(Wide::of);
        assert_eq!((huge + one).less(huge), one);
        assert_eq!((one / three * three).less(one), Wide::ZERO);
    }
}
