//! Variables and literals.

use std::{fmt, ops::Not};

use crate::Error;

/// A Boolean variable, such as a basic event or a link, known by its index from 0.
///
/// It displays as its DIMACS number, which is the index plus one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub(crate) u32);

impl Var {
    /// How many variables there can be: every DIMACS number fits an `i32`.
    pub const MAX_COUNT: usize = i32::MAX as usize;

    /// The variable with this index.
    ///
    /// # Errors
    /// [`Error::TooManyVariables`] unless `index` is below [`Var::MAX_COUNT`].
    #[inline]
    pub fn new(index: usize) -> Result<Self, Error> {
        if index < Self::MAX_COUNT {
            Ok(Self(index as u32))
        } else {
            Err(Error::TooManyVariables { count: index.saturating_add(1), limit: Self::MAX_COUNT })
        }
    }

    /// The index, from 0.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that holds when this variable is true.
    #[inline]
    pub fn positive(self) -> Lit {
        Lit(self.0 << 1)
    }

    /// The literal that holds when this variable is false.
    #[inline]
    pub fn negative(self) -> Lit {
        !self.positive()
    }
}

impl fmt::Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.0 + 1).fmt(f)
    }
}

/// A variable or its negation; `!` turns one into the other.
///
/// Literals sort by variable, the positive one first, and display as signed DIMACS numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(pub(crate) u32);

impl Lit {
    /// The literal of a DIMACS number: 1 is the variable of index 0, and -1 is its negation.
    ///
    /// # Errors
    /// [`Error::InvalidLiteral`] for 0 and `i32::MIN`.
    #[inline]
    pub fn from_signed(number: i32) -> Result<Self, Error> {
        if number == 0 || number == i32::MIN {
            return Err(Error::InvalidLiteral { number });
        }
        Ok(Self((number.unsigned_abs() - 1) << 1 | u32::from(number < 0)))
    }

    /// The DIMACS number.
    #[inline]
    pub fn to_signed(self) -> i32 {
        let number = (self.0 >> 1) as i32 + 1;
        if self.is_negative() { -number } else { number }
    }

    /// The variable.
    #[inline]
    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    /// Whether this is the variable's negation.
    #[inline]
    pub fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }

    /// A position in a table of all literals: twice the variable's index, plus one if negative.
    #[doc(hidden)]
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal of the same sign on another variable.
    #[inline]
    pub fn with_var(self, var: Var) -> Self {
        Self(var.0 << 1 | self.0 & 1)
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl From<Var> for Lit {
    #[inline]
    fn from(var: Var) -> Self {
        var.positive()
    }
}

impl fmt::Display for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_signed().fmt(f)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
