//! Boolean formulas over named events.

use std::ops::Not;

use super::Prefix;

/// The formula of a gate. A name converts to the event of that name, a `bool` to a constant, and `!`
/// negates.
///
/// ```
/// use sop_tree::Logic;
///
/// let unnoticed = Logic::and([Logic::or(["leak", "rupture"]), !Logic::event("alarm")]);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub struct Logic(#[doc(hidden)] pub Prefix<LogicItem>);

/// One node of a formula.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub enum LogicItem {
    Constant(bool),
    /// A name, and the kind that the event must have.
    Event(String, Option<EventKind>),
    Connective(Connective),
}

/// The kinds of gate, which are those of the Open-PSA format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub enum Connective {
    /// See [`Logic::and`].
    And,
    /// See [`Logic::or`].
    Or,
    /// Its one argument does not hold.
    Not,
    /// See [`Logic::xor`].
    Xor,
    /// See [`Logic::iff`].
    Iff,
    /// See [`Logic::nand`].
    Nand,
    /// See [`Logic::nor`].
    Nor,
    /// See [`Logic::imply`].
    Imply,
    /// See [`Logic::at_least`].
    AtLeast(usize),
    /// See [`Logic::cardinality`].
    Cardinality(usize, usize),
}

/// What a name in a formula may stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub enum EventKind {
    Gate,
    Basic,
    House,
}

impl Connective {
    /// Its name in the Open-PSA format.
    pub fn name(self) -> &'static str {
        match self {
            Self::And => "and",
            Self::Or => "or",
            Self::Not => "not",
            Self::Xor => "xor",
            Self::Iff => "iff",
            Self::Nand => "nand",
            Self::Nor => "nor",
            Self::Imply => "imply",
            Self::AtLeast(_) => "atleast",
            Self::Cardinality(..) => "cardinality",
        }
    }
}

impl EventKind {
    /// Its name in the Open-PSA format.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gate => "gate",
            Self::Basic => "basic-event",
            Self::House => "house-event",
        }
    }
}

impl Logic {
    /// A connective over some arguments. Their number is checked when the model is built.
    pub fn over(connective: Connective, arguments: impl IntoIterator<Item: Into<Self>>) -> Self {
        let parts = arguments.into_iter().map(|argument| argument.into().0);
        Self(Prefix::over(LogicItem::Connective(connective), parts))
    }

    /// The gate, basic event or house event of this name.
    pub fn event(name: impl Into<String>) -> Self {
        Self(Prefix::over(LogicItem::Event(name.into(), None), []))
    }

    /// All arguments hold.
    pub fn and(arguments: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self::over(Connective::And, arguments)
    }

    /// Some argument holds.
    pub fn or(arguments: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self::over(Connective::Or, arguments)
    }

    /// Not all arguments hold.
    pub fn nand(arguments: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self::over(Connective::Nand, arguments)
    }

    /// No argument holds.
    pub fn nor(arguments: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self::over(Connective::Nor, arguments)
    }

    /// An odd number of the arguments hold.
    pub fn xor(arguments: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self::over(Connective::Xor, arguments)
    }

    /// An even number of the arguments fail to hold: for two, that they are equal.
    pub fn iff(arguments: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self::over(Connective::Iff, arguments)
    }

    /// The premise does not hold, or the conclusion does.
    pub fn imply(premise: impl Into<Self>, conclusion: impl Into<Self>) -> Self {
        Self::over(Connective::Imply, [premise.into(), conclusion.into()])
    }

    /// At least `count` arguments hold. One that is listed twice counts twice, with a warning.
    pub fn at_least(count: usize, arguments: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self::over(Connective::AtLeast(count), arguments)
    }

    /// From `least` to `most` arguments hold, both included.
    pub fn cardinality(
        least: usize,
        most: usize,
        arguments: impl IntoIterator<Item: Into<Self>>,
    ) -> Self {
        Self::over(Connective::Cardinality(least, most), arguments)
    }
}

impl Not for Logic {
    type Output = Self;

    fn not(self) -> Self {
        Self::over(Connective::Not, [self])
    }
}

impl From<bool> for Logic {
    fn from(value: bool) -> Self {
        Self(Prefix::over(LogicItem::Constant(value), []))
    }
}

impl From<&str> for Logic {
    fn from(name: &str) -> Self {
        Self::event(name)
    }
}

impl From<String> for Logic {
    fn from(name: String) -> Self {
        Self::event(name)
    }
}

impl From<&String> for Logic {
    fn from(name: &String) -> Self {
        Self::event(name)
    }
}
