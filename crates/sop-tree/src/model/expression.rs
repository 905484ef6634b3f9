//! Numerical expressions: what gives a basic event its probability.

use sop_core::{Law, Probability};

use super::Prefix;
use crate::build::Number;

/// A number that may depend on parameters, on the mission time and on random deviates.
///
/// An `f64`, a [`Probability`] and a `bool` convert to constants, and a [`Law`] to its value at the mission time.
/// A condition is true unless it is 0.
///
/// ```
/// use sop_tree::{Expression, Operation};
///
/// let rate = Expression::apply(Operation::LognormalDeviate, [1e-5, 3.0, 0.95]);
/// let fails = Expression::apply(Operation::Exponential, [rate, Expression::mission_time()]);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub struct Expression(#[doc(hidden)] pub Prefix<ValueItem>);

/// One node of an expression.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
#[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
pub enum ValueItem {
    Number(Number),
    Bool(bool),
    /// A name, and the unit that the parameter must have.
    Parameter(String, Option<String>),
    MissionTime,
    InitiatingEventIs(String),
    /// A functional event and a state.
    StateIs(String, String),
    Operation(Operation),
}

macro_rules! operations {
    ($($variant:ident $name:literal $arities:pat, $doc:literal;)*) => {
        /// The operations, built-in laws and random deviates of the Open-PSA format. Times are in
        /// hours and rates per hour. A deviate counts as its mean.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[cfg_attr(feature = "verbatim", derive(serde::Serialize, serde::Deserialize))]
        pub enum Operation {
            $(#[doc = $doc] $variant,)*
        }

        #[doc(hidden)]
        impl Operation {
            /// The operation of this name in the Open-PSA format.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// Its name there.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// Whether it is drawn at random.
            pub fn is_deviate(self) -> bool {
                crate::build::is_deviate(self)
            }

            /// Whether it takes so many arguments.
            pub fn takes(self, count: usize) -> bool {
                let needs_pairs = matches!(self, Self::Switch | Self::Histogram);
                (!needs_pairs || count % 2 == 1) && match self {
                    $(Self::$variant => matches!(count, $arities),)*
                }
            }
        }
    };
}

operations! {
    Neg "neg" 1, "Minus the argument.";
    Add "add" 1.., "The sum.";
    Sub "sub" 1.., "The first less the others.";
    Mul "mul" 1.., "The product.";
    Div "div" 1.., "The first divided by the others.";
    Pi "pi" 0, "The number π.";
    Abs "abs" 1, "The absolute value.";
    Acos "acos" 1, "The arc cosine.";
    Asin "asin" 1, "The arc sine.";
    Atan "atan" 1, "The arc tangent.";
    Cos "cos" 1, "The cosine.";
    Cosh "cosh" 1, "The hyperbolic cosine.";
    Exp "exp" 1, "e to this power.";
    Log "log" 1, "The natural logarithm.";
    Log10 "log10" 1, "The decimal logarithm.";
    Mod "mod" 2, "The remainder of two whole numbers, with the sign of the first.";
    Pow "pow" 2, "The first to the power of the second.";
    Sin "sin" 1, "The sine.";
    Sinh "sinh" 1, "The hyperbolic sine.";
    Tan "tan" 1, "The tangent.";
    Tanh "tanh" 1, "The hyperbolic tangent.";
    Sqrt "sqrt" 1, "The square root.";
    Ceil "ceil" 1, "Rounded up.";
    Floor "floor" 1, "Rounded down.";
    Min "min" 1.., "The least.";
    Max "max" 1.., "The greatest.";
    Mean "mean" 1.., "The arithmetic mean.";
    Not "not" 1, "Whether the condition is false.";
    And "and" 1.., "Whether all conditions are true.";
    Or "or" 1.., "Whether some condition is true.";
    Equal "eq" 2, "Whether the two are equal.";
    Different "df" 2, "Whether they differ.";
    Less "lt" 2, "Whether the first is below the second.";
    Greater "gt" 2, "Whether it is above.";
    LessOrEqual "leq" 2, "Whether it is not above.";
    GreaterOrEqual "geq" 2, "Whether it is not below.";
    IfThenElse "ite" 3, "The second if the first is true, else the third.";
    Switch "switch" 1.., "Pairs of a condition and a value, and last the value for when none is true.";
    Exponential "exponential" 2, "1 - exp(-λt), of λ and t.";
    Glm "GLM" 4, "A repairable component: of γ (failure on demand), λ, μ (repair rate) and t.";
    Weibull "Weibull" 4, "1 - exp(-((t - t₀) / α)^β), of α, β, t₀ and t.";
    PeriodicTest "periodic-test" 4 | 5 | 11, "A tested component: of λ, τ, θ, t; of λ, μ, τ, θ, t; or of λ, λ*, μ, τ, θ, γ, π, x, σ, ω, t.";
    UniformDeviate "uniform-deviate" 2, "Between a lower and an upper bound.";
    NormalDeviate "normal-deviate" 2, "Of a mean and a standard deviation.";
    LognormalDeviate "lognormal-deviate" 2 | 3, "Of a mean, an error factor and its confidence level; or of the logarithm's mean and standard deviation.";
    GammaDeviate "gamma-deviate" 2, "Of a shape and a scale.";
    BetaDeviate "beta-deviate" 2, "Of the two shapes α and β.";
    Histogram "histogram" 3.., "A first bound, and then pairs of a bin's upper bound and its value. A bin is as likely as it is wide.";
    Erlang "Erlang" 3, "That k stages of rate λ, one after the other, are over: of λ, k and t. Open-PSA lacks it.";
    LognormalLifetime "lognormal-lifetime" 3, "Φ((ln t - μ) / σ), of μ, σ and t. Open-PSA lacks it.";
}

impl Expression {
    fn leaf(item: ValueItem) -> Self {
        Self(Prefix::over(item, []))
    }

    /// The parameter of this name.
    pub fn parameter(name: impl Into<String>) -> Self {
        Self::leaf(ValueItem::Parameter(name.into(), None))
    }

    /// The [mission time](crate::BuildOptions::with_mission_time), in hours.
    pub fn mission_time() -> Self {
        Self::leaf(ValueItem::MissionTime)
    }

    /// An operation on some arguments. Their number is checked when the model is built.
    pub fn apply(operation: Operation, arguments: impl IntoIterator<Item: Into<Self>>) -> Self {
        let parts = arguments.into_iter().map(|argument| argument.into().0);
        Self(Prefix::over(ValueItem::Operation(operation), parts))
    }

    /// Whether the walk through an event tree began with this event.
    pub fn initiating_event_is(name: impl Into<String>) -> Self {
        Self::leaf(ValueItem::InitiatingEventIs(name.into()))
    }

    /// Whether the walk took this path of that fork, in the event tree that it is now in.
    pub fn state_is(functional_event: impl Into<String>, state: impl Into<String>) -> Self {
        Self::leaf(ValueItem::StateIs(functional_event.into(), state.into()))
    }
}

impl From<f64> for Expression {
    fn from(value: f64) -> Self {
        Self::leaf(ValueItem::Number(value.into()))
    }
}

impl From<Probability> for Expression {
    fn from(probability: Probability) -> Self {
        Self::leaf(ValueItem::Number(probability.into()))
    }
}

impl Operation {
    /// The built-in law that a [`Law`] is, and its arguments before the time.
    pub(crate) fn of_law(law: Law) -> (Self, Vec<f64>) {
        match (law.tests(), law.repair_rate()) {
            (Some(_), _) => (Self::PeriodicTest, law.numbers().collect()),
            (None, Some(_)) => (Self::Glm, [0.0].into_iter().chain(law.numbers()).collect()),
            (None, None) => (Self::Exponential, law.numbers().collect()),
        }
    }
}

impl From<Law> for Expression {
    fn from(law: Law) -> Self {
        let (operation, numbers) = Operation::of_law(law);
        Self::apply(operation, numbers.into_iter().map(Self::from).chain([Self::mission_time()]))
    }
}

impl From<bool> for Expression {
    fn from(value: bool) -> Self {
        Self::leaf(ValueItem::Bool(value))
    }
}
