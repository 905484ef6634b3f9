//! The fault trees, with the standard symbols and the probability of each gate.

use std::collections::{HashMap, HashSet};

use rust_sugiyama::configure::{Config, RankingType};
use soprel::{
    Engine, Error, Solution,
    front::ResultName,
    tree::{Connective, Entry, FaultTree, Kind, Logic, LogicNode, Model, Uses, support::Sources},
};

use super::{
    FOR_DRAWING,
    allowance::Allowance,
    sheets::{MOST_SHEETS, Node, Sheets, Term},
    text,
};
use crate::{
    input::ModelArguments,
    model::{self, Need, Subject},
};

/// The room for one box with its symbol, and where its lines begin and end. `templates/tree.html` draws within it.
const COLUMN: f64 = 128.0;
const ROW: f64 = 136.0;
const BELOW_SYMBOL: f64 = 108.0;
const ABOVE_BOX: f64 = 14.0;
const NAME_COLUMNS: usize = 18;
const LABEL_COLUMNS: usize = 20;
const LINES: usize = 4;

/// So many sheets are open at first.
pub(super) const OPEN_SHEETS: usize = 3;

pub(super) struct Drawing {
    pub(super) sheets: Vec<Sheet>,
    pub(super) notes: Vec<String>,
}

pub(super) struct Sheet {
    pub(super) title: String,
    pub(super) value: String,
    pub(super) width: f64,
    pub(super) height: f64,
    /// An SVG path of all lines.
    pub(super) lines: String,
    pub(super) boxes: Vec<Shape>,
}

pub(super) struct Shape {
    pub(super) x: f64,
    pub(super) y: f64,
    /// Each with whether it is part of the name.
    pub(super) lines: Vec<(String, bool)>,
    pub(super) tooltip: String,
    pub(super) value: String,
    /// The id of one of the template's symbols, and the text within it.
    pub(super) symbol: &'static str,
    pub(super) mark: String,
    /// From 1.
    pub(super) transfer: Option<usize>,
}

/// None if no result rests on a gate.
pub(super) fn draw(
    model: &Model,
    subject: &Subject,
    arguments: &ModelArguments,
    allowance: &mut Allowance<'_>,
) -> Option<Drawing> {
    let (Subject::Tree(tree), Ok(uses)) = (subject, model.uses()) else { return None };
    let sheets = Sheets::of(&tops(model, &uses, tree), &uses);
    sheets.sheets.first()?;
    let terms: Vec<Term<'_>> = sheets.sheets.iter().flatten().map(|node| node.term).collect();
    let found = values(model, &uses, &terms, arguments, allowance);
    let mut notes = Vec::new();
    let values = allowance.part("the gates' probabilities", found).unwrap_or_else(|reason| {
        notes.push(format!("The gates have no probabilities. {reason}"));
        vec![String::new(); terms.len()]
    });
    if values.iter().any(|own| own.contains(" to ")) {
        notes.push("Out of budget: some gates have only bounds.".to_owned());
    }
    if model.entries().any(|own| matches!(own.kind(), Kind::EventTree | Kind::Substitution)) {
        notes.push(
            "Gates are as they are defined, before any change that an event tree or a substitution makes.".to_owned(),
        );
    }
    if sheets.is_cut_short {
        notes.push(format!("The drawing ends after {MOST_SHEETS} sheets. For what lies below an empty triangle, give that gate as --top."));
    }
    let mut values = values.into_iter();
    let drawn = sheets
        .sheets
        .iter()
        .map(|nodes| sheet(nodes, values.by_ref().take(nodes.len()).collect(), &sheets));
    Some(Drawing { sheets: drawn.collect(), notes })
}

/// The gates that are results, and those that the event trees collect.
fn tops<'a>(model: &'a Model, uses: &Uses<'a>, tree: &FaultTree) -> Vec<Entry<'a>> {
    let sequences: HashSet<&str> =
        model.entries().filter(|own| own.kind() == Kind::Sequence).map(Entry::short_name).collect();
    let as_event = |name| uses.event(None, name).filter(|_| !sequences.contains(name));
    let results: Vec<Option<Entry<'a>>> = tree.tops().map(|top| as_event(top.name())).collect();
    let walks = if results.contains(&None) { walks(model, uses, tree) } else { Vec::new() };
    let collected = walks.into_iter().flat_map(|walk| uses.used_by(walk));
    let mut seen = HashSet::new();
    let all = results.into_iter().flatten().chain(collected);
    all.filter(|own| own.kind() == Kind::Gate && seen.insert(*own)).collect()
}

/// The event trees that the results' initiating events lead to, with their branches, rules and links. A result that has no one
/// initiating event may rest on any.
fn walks<'a>(model: &'a Model, uses: &Uses<'a>, tree: &FaultTree) -> Vec<Entry<'a>> {
    let initiators: HashSet<Option<&str>> = tree.tops().map(|top| top.initiating_event()).collect();
    let is_wanted = |name| initiators.contains(&None) || initiators.contains(&Some(name));
    let is_start = |own: &Entry<'a>| match own.kind() {
        Kind::InitiatingEvent => is_wanted(own.short_name()),
        kind => kind == Kind::InitiatorGroup,
    };
    let mut walks: Vec<Entry<'a>> = model.entries().filter(is_start).collect();
    let (mut seen, mut next) = (HashSet::new(), 0);
    while let Some(&walk) = walks.get(next) {
        walks.extend(uses.used_by(walk).filter(|own| own.steps().is_some() && seen.insert(*own)));
        next += 1;
    }
    walks
}

/// A substitution would be joined to every gate, and even to every basic event.
fn without_substitutions(model: &Model) -> Model {
    let substitutions = model.entries().filter(|own| own.kind() == Kind::Substitution);
    let unwanted: HashSet<_> = substitutions.filter_map(|own| model.position_of(own)).collect();
    let mut copy = model.clone();
    copy.take_out(|position| unwanted.contains(&position));
    copy
}

/// Each term becomes a top of a copy of the model, under a name that no file can give.
fn values<'a>(
    model: &Model,
    uses: &Uses<'a>,
    terms: &[Term<'a>],
    arguments: &ModelArguments,
    allowance: &mut Allowance<'_>,
) -> Result<Vec<String>, Error> {
    let (mut copy, mut named, mut tops) =
        (without_substitutions(model), HashMap::new(), Vec::new());
    let mut top_of = |term: &Term<'a>| {
        let mut add = |formula: Logic| {
            tops.push(format!("\0{}", tops.len()));
            copy.add_gate(&tops[tops.len() - 1], formula);
            tops.len() - 1
        };
        match term.formula.filter(|_| !term.is_named) {
            Some(formula) => add(in_full_names(formula, term.entry, uses)),
            None => {
                *named.entry(term.entry).or_insert_with(|| add(Logic::event(term.entry.name())))
            }
        }
    };
    let positions: Vec<usize> = terms.iter().map(&mut top_of).collect();

    let mut arguments = arguments.clone();
    arguments.top = tops;
    let options = model::build_options(&arguments, Need::All, allowance.limits());
    let mut subject = Subject::Tree(copy.build_with(&options)?);
    model::observe(&mut subject, &arguments)?;
    let solutions = allowance.spend(FOR_DRAWING, |budget| subject.solve(Engine::Auto, budget))?;
    allowance.note(solutions.iter().find_map(Solution::stop));
    let mut by_name = HashMap::<_, Vec<_>>::new();
    for (problem, solution) in subject.problems().into_iter().zip(&solutions) {
        by_name.entry(problem.name().name).or_default().push((problem.name(), solution));
    }
    let text = |top: usize| {
        by_name.get(&*arguments.top[top]).map(|found| value(found)).unwrap_or_default()
    };
    Ok(positions.into_iter().map(text).collect())
}

/// A gate has a result for each alignment, and for each initiator if one is too frequent to pass for a probability.
fn value(results: &[(ResultName<'_>, &Solution)]) -> String {
    let text = |(own, found): &(ResultName<'_>, &Solution)| match (own.rate, found.exact()) {
        (None, _) => text::solution(found),
        (Some(rate), Ok(exact)) => format!("frequency {}", text::number(rate * exact.value())),
        (Some(rate), Err(_)) => {
            format!("f. {}", text::range(text::ends(found.bounds()).map(|end| rate * end)))
        }
    };
    match results {
        [(own, _), _, ..] if own.initiating_event.is_some() => "by initiator".to_owned(),
        [first, others @ ..] if others.iter().all(|own| text(own) == text(first)) => text(first),
        _ => "by alignment".to_owned(),
    }
}

/// The same formula, as it is written outside any container.
fn in_full_names<'a>(formula: LogicNode<'a>, within: Entry<'a>, uses: &Uses<'a>) -> Logic {
    formula.fold(|node, arguments| {
        match (node.connective(), node.event().and_then(|name| uses.event(within, name))) {
            (Some(connective), _) => Logic::over(connective, arguments),
            (None, Some(event)) => Logic::event(event.name()),
            (None, None) => node.to_logic(),
        }
    })
}

fn sheet<'a>(nodes: &[Node<'a>], values: Vec<String>, sheets: &Sheets<'a, '_>) -> Sheet {
    let columns = columns(nodes);
    let place =
        |node: usize| (COLUMN * (columns[node] + 0.5), 2.0 + ROW * nodes[node].level as f64);
    let (mut lines, mut boxes) = (String::new(), Vec::new());
    for (position, (node, value)) in nodes.iter().zip(values).enumerate() {
        let (x, y) = place(position);
        let mut shape = shape(node, value, sheets);
        if let Some(parent) = node.parent {
            let (from, above) = place(parent);
            lines += &format!(
                "M{from:.0} {:.0}V{:.0}H{x:.0}V{y:.0}",
                above + BELOW_SYMBOL,
                y - ABOVE_BOX
            );
            let is_first = nodes[position - 1].parent != node.parent;
            if is_first
                && nodes[parent].term.formula.and_then(LogicNode::connective)
                    == Some(Connective::Imply)
            {
                shape.value.insert_str(0, "if: ");
            }
        }
        boxes.push(Shape { x, y, ..shape });
    }
    let root = nodes[0].term;
    let kind = match root {
        Term { skipped: 1.., .. } => "more inputs of ",
        Term { is_named: false, .. } => "a part of ",
        _ => "",
    };
    Sheet {
        title: format!("{kind}{}", text::visible(&root.entry.name())),
        value: boxes[0].value.clone(),
        width: boxes.iter().map(|own| own.x).fold(0.0, f64::max) + COLUMN / 2.0,
        height: boxes.iter().map(|own| own.y).fold(0.0, f64::max) + ROW - ABOVE_BOX,
        lines,
        boxes,
    }
}

/// From 0.
fn columns(nodes: &[Node<'_>]) -> Vec<f64> {
    let vertices: Vec<_> = (0..nodes.len() as u32).map(|node| (node, (0.0, 0.0))).collect();
    // It takes the last edge of a node first.
    let edges: Vec<_> = (0..nodes.len() as u32)
        .zip(nodes)
        .rev()
        .filter_map(|(own, node)| Some((node.parent? as u32, own)))
        .collect();
    let config = Config {
        vertex_spacing: 1.0,
        ranking_type: RankingType::Up,
        transpose: false,
        ..Config::default()
    };
    let mut columns = vec![0.0; nodes.len()];
    for (places, ..) in rust_sugiyama::from_vertices_and_edges(&vertices, &edges, &config) {
        places.into_iter().for_each(|(node, (x, _))| columns[node] = x);
    }
    let first = columns.iter().copied().fold(f64::INFINITY, f64::min);
    columns.into_iter().map(|own| own - first).collect()
}

/// Without its place.
fn shape<'a>(node: &Node<'a>, value: String, sheets: &Sheets<'a, '_>) -> Shape {
    let term = node.term;
    let is_folded = !node.is_unfolded && term.input_count() > 0;
    let is_rest = is_folded && term.skipped > 0;
    let (name, label) = match term.entry {
        _ if is_rest => (String::new(), format!("{} more inputs", term.input_count())),
        entry if term.is_named => {
            (text::visible(&entry.name()), entry.label().map(text::label).unwrap_or_default())
        }
        _ => Default::default(),
    };
    let name_lines =
        text::wrapped(&name, NAME_COLUMNS, if label.is_empty() { LINES } else { LINES / 2 });
    let label_lines = text::wrapped(&label, LABEL_COLUMNS, LINES - name_lines.len());
    let transfer = sheets.home_of(term).filter(|_| is_folded).map(|sheet| sheet + 1);
    let (symbol, mark) = if is_folded {
        ("transfer", transfer.map(|own| own.to_string()).unwrap_or_default())
    } else {
        symbol(term)
    };
    Shape {
        x: 0.0,
        y: 0.0,
        lines: name_lines
            .into_iter()
            .map(|own| (own, true))
            .chain(label_lines.into_iter().map(|own| (own, false)))
            .collect(),
        tooltip: if label.is_empty() { name } else { format!("{name} {label}") },
        value: if is_rest { String::new() } else { value },
        symbol,
        mark,
        transfer,
    }
}

/// Those of IEC 61025 and the Fault Tree Handbook, where they have one.
fn symbol(term: Term<'_>) -> (&'static str, String) {
    let house = |state: bool| ("house", if state { "on" } else { "off" }.to_owned());
    let Some(formula) = term.formula else {
        let mark = if term.entry.kind() == Kind::Member { "CC" } else { "" };
        return term.entry.state().map_or(("basic", mark.to_owned()), house);
    };
    let count = formula.arguments().count();
    match formula.connective() {
        None => formula.constant().map_or(("through", String::new()), house),
        Some(Connective::AtLeast(least)) => ("or", format!("{least}/{count}")),
        Some(Connective::Cardinality(least, most)) => ("other", format!("{least}–{most}")),
        Some(own @ (Connective::Iff | Connective::Imply)) => ("other", own.name().to_owned()),
        Some(own) => (own.name(), String::new()),
    }
}
