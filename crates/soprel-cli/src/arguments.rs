//! The command line. The doc comments are the help text.

use std::{num::NonZeroUsize, path::PathBuf};

use clap::{Args, Parser, Subcommand, ValueEnum};
use soprel::{Engine, Probability, io};

use crate::{
    engines::{EngineOptions, engine_parser},
    extras::{ExtraOptions, Times, parse_times},
    input::ModelArguments,
    limits::{LimitArguments, parse_share, parse_width},
    tree_options::TreeOptions,
};

const EXIT_STATUSES: &str = "\
Exit status: 0 done; 1 bad input; 2 bad usage; 3 a limit ended the work (bounds are printed);
4 engines disagree.";
/// The end of a command's help.
fn with_examples(examples: &[&str]) -> String {
    format!("Examples:\n  soprel {}\n\n{EXIT_STATUSES}", examples.join("\n  soprel "))
}

const PROBABILITY_EXAMPLES: &str = "\
Examples:
  soprel probability cutsets.dnf
  soprel probability plant.xml --top loss-of-cooling --mission-time 24
  soprel probability cutsets.txt --probabilities events.csv --json
  soprel probability backbone.gml --terminals Paris,Rome --default-probability 0.999
  soprel probability plant.xml --times 0:8760:730 --samples 10000
  soprel probability hard.xml --time-limit 20 --tolerance 1e-6
  echo 'a*b + ~a*c' | soprel probability - --default-probability 0.1";

/// Exact probabilities of sums of products: minimal cut sets, minimal paths, any DNF, and of
/// the fault trees, event trees and networks that they come from
#[derive(Parser)]
#[command(name = "soprel", version, after_help = with_examples(&["probability cutsets.dnf", "importance plant.xml", "probability backbone.gml --terminals all --default-probability 0.999"]))]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// Say on standard error why each method was chosen
    #[arg(short, long, global = true)]
    pub(crate) verbose: bool,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Print the exact probability of the model
    #[command(after_help = format!("{PROBABILITY_EXAMPLES}\n\n{EXIT_STATUSES}"))]
    Probability(ProbabilityArguments),
    /// Print the classical approximations and truncated pivotal bounds, each with its guarantee
    #[command(after_help = with_examples(&["bounds cutsets.dnf --order 3"]))]
    Bounds(BoundsArguments),
    /// Estimate the probability by sampling, to a relative error at a stated confidence
    #[command(after_help = with_examples(&["estimate cutsets.dnf", "estimate plant.xml --error 0.001 --confidence 0.999 --seed 7"]))]
    Estimate(EstimateArguments),
    /// Print the minimal cut sets, or a network's minimal paths, one on each line, or count them
    #[command(after_help = with_examples(&["cut-sets plant.xml --most-probable 20", "cut-sets plant.xml --cutoff 1e-12 --count --loss", "cut-sets links.csv --terminals A,B --cuts --max-order 3"]))]
    CutSets(CutSetArguments),
    /// Print an equivalent sum of disjoint terms, one on each line
    #[command(after_help = with_examples(&["disjoint paths.txt --engine soda"]))]
    Disjoint(DisjointArguments),
    /// Rank the variables by their importance measures
    #[command(after_help = with_examples(&["importance plant.xml --top melt --sort raw", "importance cutsets.csv events.csv --csv"]))]
    Importance(ImportanceArguments),
    /// Print the figures over the mission: PFDavg, PFH, SIL and mean time to failure
    ///
    /// The events need laws in time: the expressions of a tree, or the rates of a table.
    #[command(after_help = with_examples(&["mission function.xml --mission-time 87600", "mission cutsets.txt rates.csv --times 0:8760:730 --json"]))]
    Mission(MissionArguments),
    /// Add up the frequencies of a plant's sequences, by end state and by initiating event
    ///
    /// Files that clash as one model, but are each complete, count as the models of one plant.
    #[command(after_help = with_examples(&["totals PLANT.MARD", "totals plant.xml --top core-damage --importance --samples 10000"]))]
    Totals(TotalsArguments),
    /// Run all engines side by side, and fail if they disagree
    ///
    /// Each engine has the whole time limit, which is 10 seconds unless one is given.
    #[command(after_help = with_examples(&["compare cutsets.dnf --engine bdd,esop,ida"]))]
    Compare(CompareArguments),
    /// Print for each node of a network the probability that a source reaches it
    ///
    /// With --terminals, only those nodes are printed.
    #[command(after_help = with_examples(&["reach grid.gml --sources plant,dam --default-probability 0.99"]))]
    Reach(CommonArguments),
    /// Print a network's reliability as a polynomial in p, the probability that any one part works
    #[command(after_help = with_examples(&["polynomial backbone.gml --terminals all"]))]
    Polynomial(CommonArguments),
    /// Write one self-contained HTML page: results, drawings, cut sets, importance, curves and samples
    ///
    /// The parts share the time limit, which is 60 seconds unless one is given. One that runs out says so on the page.
    #[command(after_help = with_examples(&["report plant.xml -o report.html", "report backbone.gml --terminals all --default-probability 0.999 -o report.html"]))]
    Report(ReportArguments),
    /// Solve the model once, and store its circuits for the other commands to read
    #[command(after_help = with_examples(&["compile plant.xml -o plant.json", "probability plant.json --given pump-a"]))]
    Compile(CompileArguments),
    /// Write the model in another format, or draw it
    #[command(after_help = with_examples(&["convert plant.xml --top melt -o melt.dnf", "convert backbone.gml -o backbone.dot"]))]
    Convert(ConvertArguments),
    /// Print the script that completes this command in a shell
    #[command(after_help = "Example:\n  source <(soprel completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(crate) struct ProbabilityArguments {
    /// The method
    #[arg(long, value_parser = engine_parser(), default_value_t)]
    pub(crate) engine: Engine,
    /// Stop once the bounds on the probability and on its complement have this relative width
    #[arg(long, value_name = "WIDTH", value_parser = parse_width)]
    pub(crate) tolerance: Option<f64>,
    #[command(flatten)]
    pub(crate) common: CommonArguments,
    #[command(flatten)]
    pub(crate) extras: ExtraOptions,
    #[command(flatten)]
    pub(crate) options: EngineOptions,
}

#[derive(Args)]
pub(crate) struct EstimateArguments {
    /// The relative error, of the probability and of its complement
    #[arg(long, value_name = "SHARE", default_value_t = 0.01, value_parser = parse_share)]
    pub(crate) error: f64,
    /// The least share of all seeds for which an interval holds
    #[arg(long, value_name = "SHARE", default_value_t = 0.99, value_parser = parse_share)]
    pub(crate) confidence: f64,
    /// Where the random numbers start
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) seed: u64,
    /// Use no exact method, for an independent check on those; a rare top may then never end
    #[arg(long)]
    pub(crate) only_sampling: bool,
    #[command(flatten)]
    pub(crate) common: CommonArguments,
}

#[derive(Args)]
pub(crate) struct ImportanceArguments {
    /// The measure to rank by
    #[arg(long, value_enum, value_name = "MEASURE", default_value = "criticality")]
    pub(crate) sort: Measure,
    /// Rank groups of variables instead; may repeat
    ///
    /// A name is that of an event, a common-cause group or one of its members, a gate, a fault tree or a component.
    /// In a list, `*` matches any part of an event's name.
    #[arg(long, value_name = "NAME | LABEL=NAME,...")]
    pub(crate) group: Vec<String>,
    /// Rank the parameters of a tree instead, by the size of their elasticity
    #[arg(long, conflicts_with_all = ["group", "sort"])]
    pub(crate) parameters: bool,
    /// Print comma-separated values
    #[arg(long, conflicts_with = "json")]
    pub(crate) csv: bool,
    #[command(flatten)]
    pub(crate) common: CommonArguments,
}

#[derive(Args)]
pub(crate) struct MissionArguments {
    /// Add the probability and the frequency at these times: a list, or FIRST:LAST:STEP
    #[arg(long, value_name = "HOURS,...", value_parser = parse_times)]
    pub(crate) times: Option<Times>,
    /// Leave out the frequency and the mean time to failure, which take far longer on a hard model
    #[arg(long)]
    pub(crate) only_probabilities: bool,
    #[command(flatten)]
    pub(crate) common: CommonArguments,
}

#[derive(Args)]
pub(crate) struct TotalsArguments {
    /// Rank the events of each total by their Fussell-Vesely measure
    #[arg(long)]
    pub(crate) importance: bool,
    /// Add the mean and quantiles over so many samples of the random deviates, those of the initiating events too
    #[arg(long, value_name = "N")]
    pub(crate) samples: Option<NonZeroUsize>,
    /// The seed of those samples
    #[arg(long, value_name = "N", default_value_t = 0, requires = "samples")]
    pub(crate) seed: u64,
    #[command(flatten)]
    pub(crate) common: CommonArguments,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Measure {
    Birnbaum,
    Criticality,
    Diagnostic,
    FussellVesely,
    Raw,
    Rrw,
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
pub(crate) struct CutSetArguments {
    /// Print only their number
    #[arg(long, conflicts_with = "most_probable")]
    count: bool,
    /// Print only their number, in all and for each order
    #[arg(long, conflicts_with = "most_probable")]
    pub(crate) by_order: bool,
    /// Print the N most probable, with their probabilities
    #[arg(long, value_name = "N")]
    pub(crate) most_probable: Option<usize>,
    /// Leave out the sets of more than K events
    #[arg(long, value_name = "K")]
    pub(crate) max_order: Option<usize>,
    /// Leave out the sets less probable than P
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    pub(crate) cutoff: Option<Probability>,
    /// Lower the cut-off until the sets have this share of the probability, such as 0.99
    #[arg(long, value_name = "SHARE", value_parser = parse_share, conflicts_with = "most_probable")]
    pub(crate) coverage: Option<f64>,
    /// Compare the top's probability with that of the sets, and rank those with their shares
    #[arg(long, conflicts_with = "most_probable")]
    pub(crate) loss: bool,
    /// Find all sets first, however long that takes, to tell how many are left out
    #[arg(long)]
    pub(crate) left_out: bool,
    /// Print a table of the ranked sets, with their events' probabilities and labels
    #[arg(long, conflicts_with_all = ["json", "count", "by_order"])]
    pub(crate) csv: bool,
    /// Keep negated events: give the prime implicants
    #[arg(long)]
    pub(crate) prime_implicants: bool,
    /// For a network, give its minimal cuts: the sets of parts whose failure disconnects it
    #[arg(long, conflicts_with = "prime_implicants")]
    pub(crate) cuts: bool,
    #[command(flatten)]
    pub(crate) common: CommonArguments,
    #[command(flatten)]
    pub(crate) tree: TreeOptions,
}

impl CutSetArguments {
    pub(crate) fn is_counting(&self) -> bool {
        self.count || self.by_order
    }

    pub(crate) fn is_ranking(&self) -> bool {
        self.most_probable.is_some() || self.loss || self.csv
    }
}

#[derive(Args)]
pub(crate) struct ReportArguments {
    /// The file to write; `-` is standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: PathBuf,
    /// Give cut sets, importance, curves and samples for so many results: the first, or the most frequent
    #[arg(long, value_name = "N", default_value_t = 10)]
    pub(crate) details: usize,
    /// The number of samples, where the model has random deviates
    #[arg(long, value_name = "N", default_value_t = 1000)]
    pub(crate) samples: usize,
    /// The seed of those samples
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) seed: u64,
    #[command(flatten)]
    pub(crate) model: ModelArguments,
    #[command(flatten)]
    pub(crate) limits: LimitArguments,
}

#[derive(Args)]
pub(crate) struct CompileArguments {
    /// The file to write; `-` is standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: PathBuf,
    #[command(flatten)]
    pub(crate) model: ModelArguments,
    #[command(flatten)]
    pub(crate) limits: LimitArguments,
}

#[derive(Args)]
pub(crate) struct ConvertArguments {
    /// The file to write; `-` is standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: PathBuf,
    /// Its format [default: by its name: .dnf, .txt (list), .csv (table, or a network's edge
    /// list), .xml (mef), .gates (gate-text), .ftp (ftrex), .gml, .graphml or .dot]
    #[arg(long, value_enum, value_name = "FORMAT")]
    pub(crate) to: Option<OutputFormat>,
    /// Write DIMACS weights as fractions of integers, as the Pepin counter needs them
    #[arg(long)]
    pub(crate) fractions: bool,
    #[command(flatten)]
    pub(crate) model: ModelArguments,
    #[command(flatten)]
    pub(crate) limits: LimitArguments,
}

#[derive(Args)]
pub(crate) struct DisjointArguments {
    /// The method
    #[arg(long, value_parser = engine_parser(), default_value_t)]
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
    #[arg(long = "engine", value_name = "ENGINE", value_parser = engine_parser(), value_delimiter = ',')]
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

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum OutputFormat {
    #[value(alias = "dnf")]
    Dimacs,
    List,
    Expression,
    Table,
    #[value(alias = "xml")]
    Mef,
    EdgeList,
    Gml,
    Graphml,
    Dot,
    #[value(alias = "ftp", alias = "cafta")]
    Ftrex,
    GateText,
}

impl From<OutputFormat> for io::Format {
    fn from(format: OutputFormat) -> Self {
        match format {
            OutputFormat::Dimacs => Self::Dimacs,
            OutputFormat::List => Self::List,
            OutputFormat::Expression => Self::Expression,
            OutputFormat::Table => Self::Table,
            OutputFormat::Mef => Self::Mef,
            OutputFormat::EdgeList => Self::EdgeList,
            OutputFormat::Gml => Self::Gml,
            OutputFormat::Graphml => Self::GraphMl,
            OutputFormat::Dot => Self::Dot,
            OutputFormat::Ftrex => Self::Ftrex,
            OutputFormat::GateText => Self::GateText,
        }
    }
}
