//! The `soprel` command: arguments, progress and printing. All algorithms are in the library.

mod arguments;
mod bounds;
mod compare;
mod compile;
mod convert;
mod cut_sets;
mod disjoint;
mod engines;
mod estimate;
mod extras;
mod failure;
mod importance;
mod input;
mod limits;
mod machine;
mod mission;
mod model;
mod network_options;
mod networks;
mod output;
mod page;
mod probability;
mod progress;
mod report;
mod totals;
mod tree_options;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use arguments::{Arguments, Command};

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    if arguments.verbose {
        failure::tell_the_log();
    }
    let outcome = match arguments.command {
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "soprel", &mut script);
            failure::check_output(std::io::Write::write_all(&mut std::io::stdout(), &script))
        }
        Command::Importance(arguments) => importance::run(&arguments),
        Command::Probability(arguments) => probability::run(&arguments),
        Command::Mission(arguments) => mission::run(&arguments),
        Command::Totals(arguments) => totals::run(&arguments),
        Command::Bounds(arguments) => bounds::run(&arguments),
        Command::Estimate(arguments) => estimate::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::CutSets(arguments) => cut_sets::run(&arguments),
        Command::Reach(arguments) => networks::reach(arguments),
        Command::Polynomial(arguments) => networks::polynomial(&arguments),
        Command::Report(arguments) => page::run(&arguments),
        Command::Compile(arguments) => compile::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Disjoint(arguments) => disjoint::run(&arguments),
    };
    failure::exit_code(outcome)
}
