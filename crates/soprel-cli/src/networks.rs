//! `soprel reach` and `soprel polynomial`, which only networks have.

use std::collections::HashMap;

use serde::Serialize;
use soprel::{Error, Network, NetworkEngine, net::Node};

use crate::{
    arguments::CommonArguments,
    failure::Failure,
    limits::Limits,
    model::{self, Need, Subject},
    progress::ProgressLine,
    report,
};

#[derive(Serialize)]
struct Reached {
    name: String,
    label: Option<String>,
    probability: f64,
    complement: f64,
    underflow: bool,
}

/// The numbers are decimal strings, by the power of p.
#[derive(Serialize)]
struct Polynomial {
    name: &'static str,
    parts: usize,
    working_states: Vec<String>,
    coefficients: Vec<String>,
}

fn load(arguments: &CommonArguments, need: Need, limits: &Limits<'_>) -> Result<Network, Failure> {
    match model::load(&arguments.model, need, limits)?.map_err(Error::from)? {
        Subject::Network(network) => Ok(network),
        _ => Err(Failure::Usage("this command is for networks")),
    }
}

pub(crate) fn reach(mut arguments: CommonArguments) -> Result<(), Failure> {
    if arguments.model.sources.is_empty() {
        return Err(Failure::Usage("reach needs --sources A or --sources A,B,..."));
    } else if arguments.model.terminals.is_empty() {
        arguments.model.terminals.push("all".to_owned());
    }
    let limits = Limits::start(&arguments.limits);
    let network = load(&arguments, Need::All, &limits)?;
    let found = NetworkEngine::new().solve_each_node(
        &network,
        &limits.remaining(network.memory_size(), &ProgressLine::default()),
    )?;
    let by_id: HashMap<_, _> =
        found.iter().map(|(node, probability)| (&node.id, *probability)).collect();
    let row = |node: Node| {
        let reached = by_id[&node.id];
        Reached {
            label: node.label.filter(|label| *label != node.id),
            name: node.id,
            probability: reached.value(),
            complement: reached.complement(),
            underflow: reached.underflows(),
        }
    };
    let rows: Vec<Reached> = network.terminals().map(row).collect();
    if arguments.json {
        return report::print(&rows, true, |_, _| Ok(()));
    }
    let width = rows.iter().map(|row| row.name.chars().count()).fold("node".len(), usize::max);
    report::print(&[rows], false, |rows, output| {
        writeln!(output, "{:width$}  {:24}complement", "node", "probability")?;
        rows.iter().try_for_each(|Reached { name, label, probability, complement, .. }| {
            let label = label.as_ref().map(|label| format!("  {label}")).unwrap_or_default();
            writeln!(output, "{name:width$}  {probability:<24?}{complement:?}{label}")
        })
    })
}

pub(crate) fn polynomial(arguments: &CommonArguments) -> Result<(), Failure> {
    let limits = Limits::start(&arguments.limits);
    let network = load(arguments, Need::None, &limits)?;
    let found = network.reliability_polynomial(
        &limits.remaining(network.memory_size(), &ProgressLine::default()),
    )?;
    let result = Polynomial {
        name: report::Label::FORMULA.name,
        parts: network.names().len(),
        working_states: found.working_states().iter().map(ToString::to_string).collect(),
        coefficients: found.coefficients().iter().map(ToString::to_string).collect(),
    };
    report::print(&[result], arguments.json, |result, output| {
        const HEADING: &str = "working states";
        let width = result.working_states.iter().map(String::len).fold(HEADING.len(), usize::max);
        writeln!(output, "{:>6}  {HEADING:>width$}  coefficient of p^k", "k")?;
        let mut rows = result.working_states.iter().zip(&result.coefficients).enumerate();
        rows.try_for_each(|(k, (count, own))| writeln!(output, "{k:>6}  {count:>width$}  {own}"))
    })
}
