//! Models made in Python.

use std::collections::HashSet;

use pyo3::{
    exceptions::PyTypeError,
    prelude::*,
    types::{PyDict, PyString, PyTuple},
};
use soprel::{
    Dnf, Formula, Law, Lit, Names, Network, Probabilities, Probability, Var,
    tree::{self, Branch, CommonCause, Instruction, Kind},
};

use crate::{
    errors::{exception, refusal, warn},
    model::{Content, Model},
    options::{Options, items},
    terms::{Value, expression, logic},
};

/// Ctrl-C is looked for after so many products.
const PRODUCTS_BETWEEN_LOOKS: usize = 1 << 12;
/// The functional event of an event tree that is given by its sequences.
const FORK: &str = "sequence";

fn values(mapping: &Bound<'_, PyAny>) -> PyResult<Vec<(String, Value)>> {
    let values: Vec<(String, Value)> = items("the probabilities", mapping)?
        .map(|pair| pair?.extract())
        .collect::<PyResult<_>>()?;
    // A pandas series may have a name twice.
    let mut seen = HashSet::new();
    if !mapping.is_instance_of::<PyDict>()
        && let Some((name, _)) = values.iter().find(|(name, _)| !seen.insert(name))
    {
        return Err(exception(refusal(format_args!("`{name}` has two probabilities"))));
    }
    Ok(values)
}

#[pyfunction]
pub(crate) fn formula(
    products: &Bound<'_, PyAny>,
    probabilities: &Bound<'_, PyAny>,
    default: Option<Value>,
    exclusive: Vec<Vec<String>>,
) -> PyResult<Model> {
    let (mut names, mut given) = (Names::new(), Probabilities::new());
    for (name, value) in values(probabilities)? {
        let var = names.intern(&name).map_err(exception)?;
        value.give(&name, var.positive(), &mut given, Law::USUAL_HOURS).map_err(exception)?;
    }
    let listed = names.len();
    let dnf = sum(products, &mut names)?;
    for group in exclusive {
        let members = group.iter().map(|name| names.require(name)).collect::<Result<Vec<_>, _>>();
        members.and_then(|members| given.make_exclusive(members)).map_err(exception)?;
    }
    if let Some(default) = default {
        given.set_default(default.probability().map_err(exception)?);
        warn(products.py(), Vec::from_iter(stray_name(&dnf, &names, listed)))?;
    }
    Ok(Model::new(
        Content::Formula(Formula::from_parts(dnf, names, given).map_err(exception)?),
        None,
    ))
}

/// A `~` negates, unless the name has a probability with it.
fn sum(products: &Bound<'_, PyAny>, names: &mut Names) -> PyResult<Dnf> {
    let (mut dnf, mut literals) = (Dnf::new(), Vec::new());
    let listed = names.len();
    for product in products.try_iter()? {
        let product = product?;
        if product.is_instance_of::<PyString>() || product.is_instance_of::<PyDict>() {
            return Err(PyTypeError::new_err(format!(
                "a product is a list of names, not {product:?}"
            )));
        }
        for name in product.try_iter()? {
            let name = name?.cast_into::<PyString>()?;
            let name = name.to_str()?;
            let is_listed = || names.find(name).is_some_and(|var| var.index() < listed);
            let literal = match name.strip_prefix('~').filter(|_| !is_listed()) {
                Some(negated) => names.intern(negated).map(Var::negative),
                None => names.intern(name).map(Var::positive),
            };
            literals.push(literal.map_err(exception)?);
        }
        dnf.push(literals.drain(..));
        if dnf.len() % PRODUCTS_BETWEEN_LOOKS == 0 {
            products.py().check_signals()?;
        }
    }
    Ok(dnf)
}

/// With a default, a slip in one of the first so many names would pass unseen.
fn stray_name(dnf: &Dnf, names: &Names, listed: usize) -> Option<String> {
    let mut is_used = vec![false; names.len()];
    dnf.products().flatten().for_each(|literal| is_used[literal.var().index()] = true);
    let (name, _) = names.iter().zip(is_used).take(listed).find(|(_, is_used)| !is_used)?;
    (names.len() > listed).then(|| {
        format!("`{name}` has a probability but is in no product, while others take the default")
    })
}

/// A network's variable says that a part works. A law is one of failure anyway.
fn turn_round(
    of_failure: bool,
    var: Var,
    value: &Value,
    probabilities: &mut Probabilities,
) -> soprel::Result<()> {
    if of_failure && !matches!(value, Value::Law(_)) {
        probabilities.set(var, !value.probability()?);
    }
    Ok(())
}

#[pyfunction]
pub(crate) fn network(
    nodes: Vec<(String, Option<Value>)>,
    links: Vec<(String, String, Option<Value>)>,
    directed: bool,
    of_failure: bool,
    ends: Options,
) -> PyResult<Model> {
    let give = |network: &mut Network, var: Var, value: &Value| {
        let name = network.names().name(var).unwrap_or_default().into_owned();
        let probabilities = network.probabilities_mut();
        value.give(&name, var.negative(), probabilities, Law::USUAL_HOURS)?;
        turn_round(of_failure, var, value, probabilities)
    };
    let build = || {
        let mut network = Network::new();
        nodes.iter().try_for_each(|(id, _)| network.add_node(id, None))?;
        for (from, to, value) in &links {
            let var = network.declare_link(from, to, directed, None)?;
            value.iter().try_for_each(|value| give(&mut network, var, value))?;
        }
        for (id, value) in nodes.iter().filter_map(|(id, value)| Some((id, value.as_ref()?))) {
            let var = network.set_node_probability(id, Probability::ONE)?;
            give(&mut network, var, value)?;
        }
        ends.choice.ends.apply(&mut network).map(|()| network)
    };
    Ok(Model::new(Content::Network(build().map_err(exception)?), None))
}

#[pyfunction]
pub(crate) fn empty_tree() -> Model {
    Model::new(Content::Tree(tree::Model::new()), None)
}

type Addition<'a> = Box<dyn FnOnce(&mut tree::Model) -> &mut tree::Model + 'a>;

/// Adds a definition to a tree. Its `parts` are converted first, since no Python code may run while the model is locked.
#[pyfunction]
pub(crate) fn define(
    model: &Model,
    kind: &str,
    name: &str,
    parts: &Bound<'_, PyTuple>,
) -> PyResult<()> {
    let addition = addition(kind, name, parts)?;
    model.change(|content| {
        let Content::Tree(tree) = content else {
            return Err(PyTypeError::new_err("only a tree takes definitions"));
        };
        addition(tree);
        Ok(())
    })
}

fn addition<'a>(kind: &str, name: &'a str, parts: &Bound<'_, PyTuple>) -> PyResult<Addition<'a>> {
    let part = |position| parts.get_item(position);
    let optional = |position| {
        part(position).and_then(|own| (!own.is_none()).then(|| expression(&own)).transpose())
    };
    Ok(match kind {
        "gate" => {
            let formula = logic(&part(0)?)?;
            Box::new(move |tree| tree.add_gate(name, formula))
        }
        "basic-event" => match optional(0)? {
            Some(value) => Box::new(move |tree| tree.add_basic_event(name, value)),
            None => Box::new(move |tree| tree.declare_basic_event(name)),
        },
        "house-event" => {
            let state = part(0)?.extract()?;
            Box::new(move |tree| tree.add_house_event(name, state))
        }
        "parameter" => {
            let value = expression(&part(0)?)?;
            Box::new(move |tree| tree.add_parameter(name, value))
        }
        "exclusive-group" => {
            let members: Vec<String> = part(0)?.extract()?;
            Box::new(move |tree| tree.add_exclusive_group(name, members))
        }
        "common-cause-group" => {
            let kind = common_cause(&part(0)?.extract::<String>()?)?;
            let (members, total): (Vec<String>, _) = (part(1)?.extract()?, expression(&part(2)?)?);
            let factors =
                part(3)?.try_iter()?.map(|own| expression(&own?)).collect::<PyResult<Vec<_>>>()?;
            Box::new(move |tree| tree.add_common_cause_group(name, kind, members, total, factors))
        }
        "initiating-event" => {
            let (event_tree, frequency): (String, _) = (part(0)?.extract()?, optional(1)?);
            Box::new(move |tree| tree.add_initiating_event(name, event_tree, frequency))
        }
        "event-tree" => {
            let path = |pair: PyResult<Bound<'_, PyAny>>| {
                let (sequence, formula): (String, Bound<'_, PyAny>) = pair?.extract()?;
                let branch = Branch::sequence(&sequence)
                    .after([Instruction::collect_formula(logic(&formula)?)]);
                Ok((sequence, branch))
            };
            let fork =
                Branch::fork(FORK, part(0)?.try_iter()?.map(path).collect::<PyResult<Vec<_>>>()?);
            Box::new(move |tree| tree.add_event_tree(name, fork))
        }
        _ => return Err(PyTypeError::new_err(format!("a tree has no {kind}"))),
    })
}

fn common_cause(name: &str) -> PyResult<CommonCause> {
    match name {
        "beta-factor" => Ok(CommonCause::BetaFactor),
        "MGL" => Ok(CommonCause::MultipleGreekLetters),
        "alpha-factor" => Ok(CommonCause::AlphaFactor),
        "phi-factor" => Ok(CommonCause::PhiFactor),
        _ => {
            Err(exception(refusal("the models are beta-factor, MGL, alpha-factor and phi-factor")))
        }
    }
}

#[pyfunction]
pub(crate) fn with_probabilities(
    model: &Model,
    probabilities: &Bound<'_, PyAny>,
    of_failure: Option<bool>,
) -> PyResult<Model> {
    let mut content = (*model.content()).clone();
    change(&mut content, &values(probabilities)?, of_failure).map_err(exception)?;
    Ok(Model::new(content, model.doubt.clone()))
}

fn change(
    content: &mut Content,
    values: &[(String, Value)],
    of_failure: Option<bool>,
) -> soprel::Result<()> {
    let is_network = match &*content {
        Content::Circuit(model) => model.traits().are_failures == Some(false),
        other => matches!(other, Content::Network(_)),
    };
    // It may have been made from either kind.
    if is_network != of_failure.is_some() {
        return Err(refusal(
            "for a network, and only for one, say of_failure=True or of_failure=False",
        ));
    }
    let names: Vec<&str> = values.iter().map(|(name, _)| &**name).collect();
    let (variables, hours, probabilities) = match content {
        Content::Tree(tree) => return change_tree(tree, values),
        Content::Network(network) => {
            (network.find_variables(&names)?, None, network.probabilities_mut())
        }
        Content::Formula(formula) => {
            let variables = names.iter().map(|name| formula.names().require(name));
            (variables.collect::<Result<_, _>>()?, None, formula.probabilities_mut())
        }
        Content::Circuit(model) => {
            let variables =
                names.iter().map(|name| model.variable(name)).collect::<Result<_, _>>()?;
            (variables, model.traits().hours, model.probabilities_mut())
        }
    };
    for (var, (name, value)) in variables.into_iter().zip(values) {
        let usual: Lit = if is_network { var.negative() } else { var.positive() };
        let failure = probabilities.laws().get(&var).map_or(usual, |own| own.failure);
        value.give(name, failure, probabilities, hours.unwrap_or(Law::USUAL_HOURS))?;
        turn_round(of_failure == Some(true), var, value, probabilities)?;
    }
    Ok(())
}

fn change_tree(tree: &mut tree::Model, values: &[(String, Value)]) -> soprel::Result<()> {
    let (uses, mut changes) = (tree.uses()?, tree::Model::new());
    for (name, value) in values {
        let event = uses.event(None, name).ok_or_else(|| soprel::Error::unknown_variable(name))?;
        match (event.kind(), value.probability()) {
            (Kind::BasicEvent, _) => changes.add_basic_event(event.name(), value.expression()?),
            (Kind::HouseEvent, Ok(state))
                if state == Probability::ZERO || state == Probability::ONE =>
            {
                changes.add_house_event(event.name(), state == Probability::ONE)
            }
            (Kind::HouseEvent, _) => {
                return Err(refusal(format_args!("the house event `{name}` is true or false")));
            }
            _ => {
                return Err(refusal(format_args!(
                    "`{name}` is a gate or a member of a common-cause group, and has no probability of its own"
                )));
            }
        };
    }
    drop(uses);
    Ok(tree.replace(&changes)?)
}
