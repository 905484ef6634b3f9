//! The command line. The doc comments are the help text.

use std::{num::NonZeroUsize, path::PathBuf, time::Duration};

use clap::{Args, Parser, Subcommand, ValueEnum};
use soprel::{Probability, io};

use crate::{
    engines::{Engine, EngineOptions},
    limits::{parse_seconds, parse_size},
};

const EXIT_STATUSES: &str = "\
Exit status: 0 done; 1 bad input; 2 bad usage; 3 a limit ended the work (bounds are printed);
4 engines disagree.";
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
    /// Print the classical approximations and truncated pivotal bounds, each with its guarantee
    #[command(after_help = EXIT_STATUSES)]
    Bounds(BoundsArguments),
    /// Print an equivalent sum of disjoint terms, one on each line
    #[command(after_help = EXIT_STATUSES)]
    Disjoint(DisjointArguments),
    /// Run all engines side by side, and fail if they disagree
    ///
    /// Each engine has the whole time limit, which is 10 seconds unless one is given.
    #[command(after_help = EXIT_STATUSES)]
    Compare(CompareArguments),
}

#[derive(Args)]
pub(crate) struct ProbabilityArguments {
    /// The method
    #[arg(long, value_enum, default_value_t)]
    pub(crate) engine: Engine,
    #[command(flatten)]
    pub(crate) common: CommonArguments,
    #[command(flatten)]
    pub(crate) options: EngineOptions,
}

#[derive(Args)]
pub(crate) struct BoundsArguments {
    /// The last Sylvester-Poincare term; term K of m products takes about m^K / K! steps
    #[arg(long, value_name = "K", default_value = "2")]
    pub(crate) order: NonZeroUsize,
    /// Leave out pivotal branches less probable than this [default: a fixed amount of search]
    #[arg(long, value_name = "P", group = "truncation", allow_negative_numbers = true)]
    pub(crate) cutoff: Option<Probability>,
    /// Leave out pivotal branches with more true variables than this
    #[arg(long, value_name = "N", group = "truncation")]
    pub(crate) max_true: Option<usize>,
    /// Leave out pivotal branches with more false variables than this
    #[arg(long, value_name = "N", group = "truncation")]
    pub(crate) max_false: Option<usize>,
    #[command(flatten)]
    pub(crate) common: CommonArguments,
}

#[derive(Args)]
pub(crate) struct DisjointArguments {
    /// The method
    #[arg(long, value_enum, default_value_t)]
    pub(crate) engine: Engine,
    /// Draw the result in Graphviz's DOT language; not with esop
    #[arg(long, conflicts_with = "json")]
    pub(crate) dot: bool,
    #[command(flatten)]
    pub(crate) common: CommonArguments,
    #[command(flatten)]
    pub(crate) options: EngineOptions,
}

#[derive(Args)]
pub(crate) struct CompareArguments {
    /// Run only these; may repeat, or be a list with commas [default: all]
    #[arg(long = "engine", value_name = "ENGINE", value_enum, value_delimiter = ',')]
    pub(crate) engines: Vec<Engine>,
    #[command(flatten)]
    pub(crate) common: CommonArguments,
    #[command(flatten)]
    pub(crate) options: EngineOptions,
}

#[derive(Args)]
pub(crate) struct CommonArguments {
    /// Print one JSON object
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) model: ModelArguments,
    #[command(flatten)]
    pub(crate) limits: LimitArguments,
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
