//! The `soprel` command: arguments, progress and printing. All algorithms are in the library.

mod arguments;
mod bounds;
mod compare;
mod convert;
mod cut_sets;
mod disjoint;
mod engines;
mod failure;
mod input;
mod limits;
mod model;
mod network_options;
mod probability;
mod progress;
mod report;
mod tree_options;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Probability(arguments) => probability::run(&arguments),
        Command::Bounds(arguments) => bounds::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::CutSets(arguments) => cut_sets::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Disjoint(arguments) => disjoint::run(&arguments),
    };
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
