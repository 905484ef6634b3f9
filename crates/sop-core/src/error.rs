//! What can go wrong.

use std::convert::Infallible;

use crate::{Stop, support::names::suggestion};

/// Why a call gave no result.
///
/// [`Error::Stopped`] means that the work was given up, and a larger budget or another engine may
/// succeed. Every other variant means that the input cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is not a probability.
    #[error("`{text}` is not a probability: {reason}")]
    #[non_exhaustive]
    InvalidProbability {
        /// The value as it was given.
        text: String,
        /// What is wrong with it.
        reason: &'static str,
    },
    /// A variable that the formula uses has no probability.
    #[error("variable `{name}` has no probability")]
    #[non_exhaustive]
    MissingProbability {
        /// Its name, or its DIMACS number where no name is known.
        name: String,
    },
    /// An expression gives a variable no probability at some time or in some sample.
    #[error("the probability of `{name}` cannot be computed: {reason}")]
    #[non_exhaustive]
    InvalidValue {
        /// The variable's name.
        name: String,
        /// What is wrong.
        reason: &'static str,
    },
    /// The probabilities of some mutually exclusive variables add up to more than 1.
    #[error(
        "the probabilities of `{name}` and of the events that it excludes add up to more than 1"
    )]
    #[non_exhaustive]
    ExclusiveAboveOne {
        /// One of them, by its name, or by its DIMACS number where no name is known.
        name: String,
    },
    /// A top cannot be part of a sum of frequencies.
    #[error("`{name}` has no frequency, since it has no initiating event with one")]
    #[non_exhaustive]
    MissingFrequency {
        /// The top's name.
        name: String,
    },
    /// A number is not a DIMACS literal.
    #[error("{number} is not a literal")]
    #[non_exhaustive]
    InvalidLiteral {
        /// The number.
        number: i32,
    },
    /// A variable was never declared.
    #[error("there is no variable `{name}`{}", suggestion(nearest.as_deref()))]
    #[non_exhaustive]
    UnknownVariable {
        /// Its name, or its DIMACS number where no name is known.
        name: String,
        /// A known name that is nearly the same.
        nearest: Option<String>,
    },
    /// A variable was declared twice.
    #[error("variable `{name}` is declared twice")]
    #[non_exhaustive]
    DuplicateVariable {
        /// Its name, or its DIMACS number where no name is known.
        name: String,
    },
    /// A name is no node's id, and the label of none or of several.
    #[error("{}", match &ids[..] {
        [] => format!("the network has no node `{name}`{}", suggestion(nearest.as_deref())),
        ids => format!("`{name}` is the label of several nodes; use one of their ids: {}", ids.join(", ")),
    })]
    #[non_exhaustive]
    UnknownNode {
        /// The name.
        name: String,
        /// The nodes that have it as their label.
        ids: Vec<String>,
        /// A known name that is nearly the same.
        nearest: Option<String>,
    },
    /// A name could mean several links or nodes of a network.
    #[error("`{name}` {}", match prefixes {
        Some([id, label]) => format!("means one thing by ids and another by labels; write `{id}{name}` or `{label}{name}`"),
        None => "means several links or nodes; name a link by its ends' ids, or by its own name with `:1`, `:2` and so on".to_owned(),
    })]
    #[non_exhaustive]
    AmbiguousName {
        /// The name.
        name: String,
        /// The prefixes that would choose between ids and labels, if that is the doubt.
        prefixes: Option<[&'static str; 2]>,
    },
    /// A tree has no top of some name.
    #[error("there is no top `{name}`{}", suggestion(nearest.as_deref()))]
    #[non_exhaustive]
    UnknownTop {
        /// The name.
        name: String,
        /// A known name that is nearly the same.
        nearest: Option<String>,
    },
    /// There are more variables than an index or an engine can hold.
    #[error("{count} variables are more than the limit of {limit}")]
    #[non_exhaustive]
    TooManyVariables {
        /// How many there are.
        count: usize,
        /// How many there may be.
        limit: usize,
    },
    /// A sum of products would be longer than the caller allows.
    #[error("{}{count} products are more than the limit of {limit}", if *count == u64::MAX { "at least " } else { "" })]
    #[non_exhaustive]
    TooManyProducts {
        /// How many there would be, up to `u64::MAX`.
        count: u64,
        /// How many there may be.
        limit: usize,
    },
    /// A substitution takes events out of cut sets. No formula does that, so there is no exact probability.
    #[error(
        "{origin}substitution `{name}` takes events out of cut sets, which has no exact probability; only the cut sets can be listed"
    )]
    #[non_exhaustive]
    InexactSubstitution {
        /// Its name.
        name: String,
        /// Its file and line as the message begins with them, or nothing if it was not read.
        origin: String,
    },
    /// A file cannot be read or written, or a model cannot be built. The errors of those steps convert to this.
    #[error("{}{cause}", match (file, line) {
        (Some(file), Some(line)) => format!("{file}, line {line}: "),
        (Some(file), None) => format!("{file}: "),
        (None, _) => String::new(),
    })]
    #[non_exhaustive]
    Input {
        /// The path or name of the input, where one is at fault.
        file: Option<String>,
        /// The line in it, from 1.
        line: Option<usize>,
        /// What is wrong.
        cause: String,
    },
    /// The arguments of a call do not fit together; the text says how.
    #[error("{0}")]
    InvalidArgument(&'static str),
    /// An engine from outside soprel has failed; the text says why.
    #[error("{0}")]
    Engine(String),
    /// The budget ended the work.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

impl Error {
    /// The limit that ended the work, if that is the cause.
    pub fn stop(&self) -> Option<Stop> {
        if let Self::Stopped(stop) = *self { Some(stop) } else { None }
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::input(None, None, error)
    }
}

/// For soprel's own crates, which cannot name a non-exhaustive variant's fields.
#[doc(hidden)]
impl Error {
    pub const ABOVE_ONE: Self =
        Self::InvalidArgument("the paths into a sequence have collected more than 1 in all");

    pub fn input(file: Option<&str>, line: Option<usize>, cause: impl ToString) -> Self {
        Self::Input { file: file.map(String::from), line, cause: cause.to_string() }
    }

    pub fn too_many_products(count: u64, limit: usize) -> Self {
        Self::TooManyProducts { count, limit }
    }

    pub fn missing_probability(name: &str) -> Self {
        Self::MissingProbability { name: name.to_owned() }
    }

    pub fn missing_frequency(name: &str) -> Self {
        Self::MissingFrequency { name: name.to_owned() }
    }

    pub fn invalid_value(name: &str, reason: &'static str) -> Self {
        Self::InvalidValue { name: name.to_owned(), reason }
    }

    pub fn ambiguous_name(name: &str, prefixes: Option<[&'static str; 2]>) -> Self {
        Self::AmbiguousName { name: name.to_owned(), prefixes }
    }

    pub fn unknown_top(name: &str, nearest: Option<String>) -> Self {
        Self::UnknownTop { name: name.to_owned(), nearest }
    }

    pub fn duplicate_variable(name: &str) -> Self {
        Self::DuplicateVariable { name: name.to_owned() }
    }

    pub fn unknown_node(name: &str, ids: Vec<String>, nearest: Option<String>) -> Self {
        Self::UnknownNode { name: name.to_owned(), ids, nearest }
    }

    pub fn inexact_substitution(name: &str, origin: &str) -> Self {
        Self::InexactSubstitution { name: name.to_owned(), origin: origin.to_owned() }
    }

    pub fn unknown_variable_near(name: &str, nearest: Option<String>) -> Self {
        Self::UnknownVariable { name: name.to_owned(), nearest }
    }

    pub fn unknown_variable(name: &str) -> Self {
        Self::UnknownVariable { name: name.to_owned(), nearest: None }
    }
}

impl From<Infallible> for Error {
    fn from(never: Infallible) -> Self {
        match never {}
    }
}
