//! The options that name a model and say how to read it. The doc comments are the help text.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use soprel::{Probability, Problem, io};

use crate::limits::{parse_count, parse_size};

#[derive(Args, Clone)]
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
    /// The heading of the tables' column of names [default: the one that matches the model]
    #[arg(long, value_name = "HEADING")]
    pub(crate) name_column: Option<String>,
    /// The heading of the column, or the name of a network's attribute, that holds the probabilities
    #[arg(long, value_name = "HEADING")]
    pub(crate) probability_column: Option<String>,
    /// The probability of variables or links that have none, as a decimal or a fraction
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    pub(crate) default_probability: Option<Probability>,
    /// Take it that these events have occurred, or with `~` have not; a list with commas
    #[arg(long, value_name = "NAME,~NAME")]
    pub(crate) given: Vec<String>,
    /// Only this gate, sequence, INITIATOR:SEQUENCE, initiating event or consequence; may repeat
    #[arg(long, value_name = "NAME")]
    pub(crate) top: Vec<String>,
    /// Only this phase or alignment of an Open-PSA model [default: the mean over the phases]
    #[arg(long, value_name = "NAME")]
    pub(crate) phase: Option<String>,
    /// The nodes that a network must connect, by id or else by label, the source first; or `all`
    #[arg(long, value_name = "A,B,...", allow_hyphen_values = true)]
    pub(crate) terminals: Vec<String>,
    /// The nodes that supply a network. Each terminal must then be reached from any one of them
    #[arg(long, value_name = "A,B,...", allow_hyphen_values = true)]
    pub(crate) sources: Vec<String>,
    /// Links work one way only, where their file does not say
    #[arg(long)]
    pub(crate) directed: bool,
    /// The length of the mission, at whose end rates and expressions are taken [default: 8760]
    #[arg(long, value_name = "HOURS", value_parser = parse_hours, allow_negative_numbers = true)]
    pub(crate) mission_time: Option<f64>,
    /// The most products that a tree or a network is turned into, where a sum of products is needed
    #[arg(long, value_name = "N", default_value_t = Problem::MOST_PRODUCTS, value_parser = parse_count, help_heading = SIZE)]
    pub(crate) max_products: usize,
    /// The largest input [default: 4GiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = SIZE)]
    max_file_size: Option<usize>,
    /// The deepest nesting in XML and GML [default: 1e6]
    #[arg(long, value_name = "N", value_parser = parse_count, help_heading = SIZE)]
    max_nesting: Option<usize>,
    /// The most variables, and products, that a DIMACS header may declare [default: 4e9]
    #[arg(long, value_name = "N", value_parser = parse_count, help_heading = SIZE)]
    max_declared: Option<usize>,
    /// The most times that one input may include files [default: 10000]
    #[arg(long, value_name = "N", value_parser = parse_count, help_heading = SIZE)]
    max_includes: Option<usize>,
    /// The most literals from multiplying out; a tenth as many included elements, and a hundredth as
    /// many common-cause events or event-tree paths [default: 1e8]
    #[arg(long, value_name = "N", value_parser = parse_count, help_heading = SIZE)]
    pub(crate) max_expansion: Option<usize>,
}

const SIZE: &str = "Limits on the input";

impl ModelArguments {
    /// The model's files, and then its overriding tables.
    pub(crate) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().chain(&self.probabilities).map(PathBuf::as_path)
    }

    pub(crate) fn limits(&self) -> io::Limits {
        let limits = io::Limits::new();
        let limits = self.max_file_size.map_or(limits, |bytes| limits.with_file_size(bytes as u64));
        let limits = self.max_nesting.map_or(limits, |levels| limits.with_nesting(levels));
        let limits =
            self.max_declared.map_or(limits, |count| limits.with_declared_count(count as u64));
        let limits = self.max_includes.map_or(limits, |count| limits.with_inclusions(count));
        self.max_expansion.map_or(limits, |count| limits.with_expansion(count))
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Format {
    #[value(alias = "dnf")]
    Dimacs,
    List,
    Expression,
    CutSetTable,
    ScramReport,
    #[value(alias = "xml")]
    Mef,
    EdgeList,
    Gml,
    Graphml,
    #[value(alias = "ftp", alias = "cafta")]
    Ftrex,
    #[value(alias = "mard")]
    Saphire,
    #[value(alias = "jsinp", alias = "jscut")]
    SaphireJson,
    #[value(alias = "dft")]
    Galileo,
    GateText,
}

impl From<Format> for io::Format {
    fn from(format: Format) -> Self {
        match format {
            Format::Dimacs => Self::Dimacs,
            Format::List => Self::List,
            Format::Expression => Self::Expression,
            Format::CutSetTable => Self::CutSetTable,
            Format::ScramReport => Self::ScramReport,
            Format::Mef => Self::Mef,
            Format::EdgeList => Self::EdgeList,
            Format::Gml => Self::Gml,
            Format::Graphml => Self::GraphMl,
            Format::Ftrex => Self::Ftrex,
            Format::Saphire => Self::Saphire,
            Format::SaphireJson => Self::SaphireJson,
            Format::Galileo => Self::Galileo,
            Format::GateText => Self::GateText,
        }
    }
}

pub(crate) fn parse_hours(text: &str) -> Result<f64, &'static str> {
    let hours = text.parse().ok().filter(|hours| (0.0..f64::INFINITY).contains(hours));
    hours.ok_or("expected a number of hours from 0 up, such as 24 or 8760")
}
