//! The command line. The doc comments are the help text.

use std::{num::NonZeroUsize, path::PathBuf, time::Duration};

use clap::{Args, Parser, Subcommand, ValueEnum};
use soprel::{EsopEngine, Probability, bdd, esop, io};

use crate::{
    failure::Failure,
    limits::{parse_seconds, parse_size},
};

const EXIT_STATUSES: &str =
    "Exit status: 0 done; 1 bad input; 2 bad usage; 3 a limit ended the work (bounds are printed).";
const PROBABILITY_EXAMPLES: &str = "\
Examples:
  soprel probability cutsets.dnf
  soprel probability cutsets.txt --probabilities events.csv --json
  echo 'a*b + ~a*c' | soprel probability - --default-probability 0.1";

/// Exact probabilities of sums of products: minimal cut sets, minimal paths, any DNF
#[derive(Parser)]
#[command(name = "soprel", version, after_help = EXIT_STATUSES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Print the exact probability of the model
    #[command(after_help = format!("{PROBABILITY_EXAMPLES}\n\n{EXIT_STATUSES}"))]
    Probability(ProbabilityArguments),
    /// Print an equivalent sum of disjoint products, one on each line
    #[command(after_help = EXIT_STATUSES)]
    Disjoint(DisjointArguments),
}

#[derive(Args)]
pub(crate) struct ProbabilityArguments {
    /// The method
    #[arg(long, value_enum, default_value_t)]
    pub(crate) engine: Engine,
    /// Print one JSON object
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) model: ModelArguments,
    #[command(flatten)]
    pub(crate) limits: LimitArguments,
    #[command(flatten)]
    pub(crate) bdd: BddArguments,
    #[command(flatten)]
    pub(crate) esop: EsopArguments,
}

#[derive(Args)]
pub(crate) struct DisjointArguments {
    /// The method
    #[arg(long, value_enum, default_value_t)]
    pub(crate) engine: DisjointEngine,
    /// Print one JSON object
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) model: ModelArguments,
    #[command(flatten)]
    pub(crate) limits: LimitArguments,
    #[command(flatten)]
    pub(crate) esop: EsopArguments,
}

#[derive(Args)]
pub(crate) struct ModelArguments {
    /// The files of the model; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// The format of the files [default: recognised from the content]
    #[arg(long, value_enum)]
    pub(crate) format: Option<Format>,
    /// A table of names and probabilities that overrides the model's; may repeat
    #[arg(long, value_name = "FILE")]
    pub(crate) probabilities: Vec<PathBuf>,
    /// The probability of variables that have none, as a decimal or a fraction
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    pub(crate) default_probability: Option<Probability>,
}

#[derive(Args)]
#[command(next_help_heading = "Budget")]
pub(crate) struct LimitArguments {
    /// Use at most this many threads [default: one for each core]
    #[arg(long, value_name = "N")]
    pub(crate) threads: Option<NonZeroUsize>,
    /// Stop after this long, reading included, and print bounds
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub(crate) time_limit: Option<Duration>,
    /// Stop at this much memory, such as 500M or 2GiB, and print bounds
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub(crate) memory_limit: Option<usize>,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "With --engine bdd")]
pub(crate) struct BddArguments {
    /// The variable order [default: auto]
    #[arg(long = "bdd-order", value_enum)]
    pub(crate) order: Option<Order>,
    /// Sift the finished BDD: slower, but smaller
    #[arg(long = "bdd-sift")]
    pub(crate) sift: bool,
    /// Add the products one at a time, without factorizing them
    #[arg(long = "bdd-no-factorize")]
    pub(crate) no_factorize: bool,
    /// Build one BDD of the formula as it is, without grouping or splitting
    #[arg(long = "bdd-no-simplify")]
    pub(crate) no_simplify: bool,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(crate) enum Engine {
    #[default]
    Auto,
    Bdd,
    Esop,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(crate) enum DisjointEngine {
    #[default]
    Auto,
    Esop,
}

#[derive(Args)]
#[command(next_help_heading = "With --engine esop")]
pub(crate) struct EsopArguments {
    /// How the formula is held during the search [default: tuned]
    #[arg(long = "esop-method", value_enum)]
    method: Option<Method>,
}

impl EsopArguments {
    /// The engine as these options set it. `is_chosen` says whether `--engine` names it.
    pub(crate) fn engine(&self, is_chosen: bool) -> Result<EsopEngine, Failure> {
        let method = match self.method {
            Some(_) if !is_chosen => {
                return Err(Failure::Usage("--esop-method needs --engine esop"));
            }
            None | Some(Method::Tuned) => esop::Method::Tuned,
            Some(Method::SparseMatrix) => esop::Method::SparseMatrix,
            Some(Method::BitMatrix) => esop::Method::BitMatrix,
        };
        Ok(EsopEngine::new().with_method(method))
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    Tuned,
    SparseMatrix,
    BitMatrix,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Format {
    #[value(alias = "dnf")]
    Dimacs,
    List,
    Expression,
}

impl From<Format> for io::Format {
    fn from(format: Format) -> Self {
        match format {
            Format::Dimacs => Self::Dimacs,
            Format::List => Self::List,
            Format::Expression => Self::Expression,
        }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Order {
    Auto,
    Paper,
    Sharing,
    Frontier,
    Input,
}

impl From<Order> for bdd::Order {
    fn from(order: Order) -> Self {
        match order {
            Order::Auto => Self::Auto,
            Order::Paper => Self::Paper,
            Order::Sharing => Self::Sharing,
            Order::Frontier => Self::Frontier,
            Order::Input => Self::Input,
        }
    }
}
