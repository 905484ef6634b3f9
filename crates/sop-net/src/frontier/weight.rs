//! The two kinds of number that a sweep works in.

use std::ops::{Add, Mul};

use sop_core::support::precise::ExtendedFloat;

/// A probability in `f64`, or in double length with an exponent of its own.
pub(super) trait Weight:
    Copy + Send + Sync + Add<Output = Self> + Mul<Output = Self>
{
    const ZERO: Self;
    fn from_mass(mass: ExtendedFloat) -> Self;
    fn to_mass(self) -> ExtendedFloat;
    fn size(self) -> f64;
    fn is_zero(self) -> bool;

    fn only_if(self, condition: bool) -> Self {
        if condition { self } else { Self::ZERO }
    }
}

static ZERO_AND_ONE: [f64; 2] = [0.0, 1.0];

impl Weight for f64 {
    const ZERO: Self = 0.0;

    fn from_mass(mass: ExtendedFloat) -> Self {
        mass.rounded()
    }

    fn to_mass(self) -> ExtendedFloat {
        self.into()
    }

    fn size(self) -> f64 {
        self
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self.to_bits() == 0
    }

    /// A choice between floats is compiled to a branch, and a product with 0 or 1 is not.
    #[inline(always)]
    fn only_if(self, condition: bool) -> Self {
        self * ZERO_AND_ONE[usize::from(condition)]
    }
}

impl Weight for ExtendedFloat {
    const ZERO: Self = Self::ZERO;

    fn from_mass(mass: ExtendedFloat) -> Self {
        mass
    }

    fn to_mass(self) -> ExtendedFloat {
        self
    }

    fn size(self) -> f64 {
        self.rounded()
    }

    fn is_zero(self) -> bool {
        self.is_zero()
    }
}
