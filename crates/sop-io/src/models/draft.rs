//! What the readers of trees share: adding definitions with their places, within the budget.

use sop_core::{Lease, Meter};
use sop_tree::{
    Expression, Logic, Model,
    support::{
        Body, Connective, Container, Definition, LogicItem, Notes, Number, Place, Prefix, Sources,
        ValueItem,
    },
};

use crate::{
    Limits, ReadError, Warning,
    error::{self, Fault, quoted},
    sheet::table::Table,
    source::probability,
};

/// What a definition takes, and each node of its formula, in bytes.
const BYTES_PER_DEFINITION: usize = 512;
const BYTES_PER_NODE: usize = 96;

/// A model while one input is added to it.
pub(crate) struct Draft<'a> {
    pub(crate) model: &'a mut Model,
    pub(crate) meter: &'a mut Meter,
    pub(crate) limits: Limits,
    pub(crate) tables: Vec<Table>,
    pub(crate) warnings: Vec<Warning>,
    /// The fault tree that new gates go into.
    pub(crate) container: Option<usize>,
    /// The position among the model's files of the one that is being read.
    pub(crate) file: u32,
    pub(crate) lease: Lease,
    booked: usize,
}

/// An input of a gate.
pub(crate) struct Input {
    pub(crate) item: LogicItem,
    pub(crate) is_negated: bool,
    pub(crate) place: Place,
}

impl Input {
    /// The input by itself.
    pub(crate) fn formula(self) -> Logic {
        let event = Logic(Prefix::over(self.item, []).at(self.place));
        if self.is_negated { Logic((!event).0.at(self.place)) } else { event }
    }
}

impl<'a> Draft<'a> {
    pub(crate) fn new(model: &'a mut Model, limits: Limits, meter: &'a mut Meter) -> Self {
        let lease = meter.empty_lease();
        let (tables, warnings) = Default::default();
        Self { model, meter, limits, tables, warnings, container: None, file: 0, lease, booked: 0 }
    }

    pub(crate) fn begin_file(&mut self, name: &str) {
        self.file = self.model.add_file(name);
        self.container = None;
    }

    pub(crate) fn file_name(&self) -> &str {
        &self.model.files()[self.file as usize]
    }

    pub(crate) fn place(&self, line: usize) -> Place {
        Place { file: self.file, line: u32::try_from(line).unwrap_or(u32::MAX) }
    }

    pub(crate) fn warn(&mut self, line: usize, message: String) {
        let place = error::Place { file: self.file_name().to_owned(), line: Some(line) };
        self.warnings.push(Warning { place, message });
    }

    /// An error at a place in any of the model's files.
    pub(crate) fn error(&self, place: Place, cause: impl ToString) -> ReadError {
        Fault::at(place.line as usize, cause).in_file(&self.model.files()[place.file as usize])
    }

    /// Counts the work and books the memory for so many bytes that are kept.
    pub(crate) fn account(&mut self, bytes: usize) -> Result<(), Fault> {
        self.meter.tick(1 + bytes / 32)?;
        self.booked += bytes;
        Ok(self.lease.resize(self.booked)?)
    }

    /// The same for one node of a formula, with its name.
    pub(crate) fn account_for_node(&mut self, name: &str) -> Result<(), Fault> {
        self.account(BYTES_PER_NODE + name.len())
    }

    pub(crate) fn define(&mut self, name: &str, line: usize, body: Body) -> Result<(), Fault> {
        self.account(BYTES_PER_DEFINITION + name.len())?;
        let container = self.container.filter(|_| matches!(body, Body::Gate(_)));
        self.model.define(Definition { container, ..definition(name, self.place(line), body) });
        Ok(())
    }

    /// Defines a basic event by the text of its value, which may be outside [0, 1].
    pub(crate) fn define_event(
        &mut self,
        name: &str,
        value: &str,
        line: usize,
    ) -> Result<(), Fault> {
        let value = constant(number(value, line)?, self.place(line));
        self.define(name, line, Body::BasicEvent(Some(value)))
    }

    pub(crate) fn mark_as_initiator(&mut self, event: &str, line: usize) -> Result<(), Fault> {
        self.define(event, line, Body::initiator(event.to_owned(), None))
    }

    pub(crate) fn add_top(&mut self, name: &str, line: usize) -> Result<(), Fault> {
        self.account_for_node(name)?;
        self.model.add_top(name, self.place(line));
        Ok(())
    }

    pub(crate) fn add_title(&mut self, title: Option<String>) {
        self.model.describe(title, Notes::default());
    }

    /// The gates from here on belong to a fault tree of this name.
    pub(crate) fn begin_fault_tree(&mut self, name: &str, line: usize) -> Result<(), Fault> {
        self.account(BYTES_PER_DEFINITION + name.len())?;
        let (name, notes, place) = (name.to_owned(), Notes::default(), self.place(line));
        let tree = Container { name, parent: None, is_private: false, notes, place };
        self.container = Some(self.model.add_container(tree));
        Ok(())
    }

    pub(crate) fn input(
        &mut self,
        name: &str,
        is_negated: bool,
        line: usize,
    ) -> Result<Input, Fault> {
        self.account_for_node(name)?;
        Ok(Input {
            item: LogicItem::Event(name.to_owned(), None),
            is_negated,
            place: self.place(line),
        })
    }

    pub(crate) fn define_gate(
        &mut self,
        name: &str,
        line: usize,
        connective: Connective,
        inputs: Vec<Input>,
    ) -> Result<(), Fault> {
        if inputs.is_empty() {
            return Err(Fault::at(line, format!("gate {} has no input", quoted(name))));
        } else if let Connective::AtLeast(least) = connective {
            check_vote(least, inputs.len(), line)?;
        }
        self.define(name, line, Body::Gate(formula(connective, inputs, self.place(line))))
    }
}

pub(crate) fn definition(name: &str, place: Place, body: Body) -> Definition {
    Definition {
        name: name.to_owned(),
        container: None,
        is_private: false,
        notes: Notes::default(),
        place,
        body,
    }
}

pub(crate) fn formula(
    connective: Connective,
    inputs: impl IntoIterator<Item = Input>,
    place: Place,
) -> Logic {
    let mut formula = Prefix::default();
    let root = formula.open(LogicItem::Connective(connective), place);
    for Input { item, is_negated, place } in inputs {
        let negation =
            is_negated.then(|| formula.open(LogicItem::Connective(Connective::Not), place));
        formula.open(item, place);
        negation.into_iter().for_each(|negation| formula.close(negation));
    }
    formula.close(root);
    Logic(formula)
}

/// A vote that always or never holds is far likelier a mistake than meant.
pub(crate) fn check_vote(least: usize, count: usize, line: usize) -> Result<(), Fault> {
    if (1..=count).contains(&least) {
        return Ok(());
    }
    Err(Fault::at(line, format!("the gate asks for {least} of its {count} inputs")))
}

/// The two numbers of a type of gate such as `2/3` or `2of3`.
pub(crate) fn vote(kind: &str, between: &str) -> Option<(usize, usize)> {
    let (least, count) = kind.split_once(between)?;
    least.parse().ok().zip(count.parse().ok())
}

/// Such a gate must have as many inputs as it says.
pub(crate) fn check_input_count(
    gate: &str,
    stated: usize,
    count: usize,
    line: usize,
) -> Result<(), Fault> {
    if stated == count {
        return Ok(());
    }
    Err(Fault::at(
        line,
        format!("gate {} should have {stated} inputs, but has {count}", quoted(gate)),
    ))
}

/// Any finite number. One in [0, 1] takes its complement from the digits.
pub(crate) fn number(text: &str, line: usize) -> Result<Number, Fault> {
    let is_outside = |value: &f64| value.is_finite() && !(0.0..=1.0).contains(value);
    match text.replacen(',', ".", 1).parse().ok().filter(is_outside) {
        Some(value) => Ok(value.into()),
        None => probability(text, line).map(Number::from),
    }
}

pub(crate) fn constant(number: Number, place: Place) -> Expression {
    let mut value = Prefix::default();
    value.open(ValueItem::Number(number), place);
    Expression(value)
}
