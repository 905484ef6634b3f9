//! Joining inputs into one formula, and settling each variable's probability.

use std::collections::BTreeMap;

use sop_core::{
    Dnf, Formula, Meter, Names, Probabilities, Probability, Var,
    support::{Dense, nearest, suggestion, used_variables, var_at},
};

use crate::{
    Format, ReadError, Warning,
    error::{Fault, Place, quoted},
    source::Source,
};

/// One file that has been read.
#[derive(Debug)]
pub(crate) struct Input {
    pub(crate) file: String,
    pub(crate) format: Format,
    /// Whether its probabilities replace those of the others.
    pub(crate) overrides: bool,
    pub(crate) source: Source,
}

impl Input {
    pub(crate) fn warning(&self, line: Option<usize>, message: String) -> Warning {
        Warning { place: Place { file: self.file.clone(), line }, message }
    }
}

/// The rows of a table whose names the model lacks.
#[derive(Default)]
pub(crate) struct Strangers {
    first: Option<(usize, String)>,
    count: usize,
}

impl Strangers {
    pub(crate) fn push(&mut self, line: usize, name: &str) {
        self.first.get_or_insert_with(|| (line, name.to_owned()));
        self.count += 1;
    }

    pub(crate) fn warning(
        self,
        table: &Input,
        kind: &str,
        known: impl Iterator<Item: AsRef<str>>,
    ) -> Option<Warning> {
        let (line, name) = self.first?;
        let unlisted = known.filter(|name| table.source.names.find(name.as_ref()).is_none());
        let hint = suggestion(nearest(&name, unlisted).as_deref());
        Some(table.warning(
            Some(line),
            format!("the model has no {kind} {}; ignored{hint}", and_others(&name, self.count)),
        ))
    }
}

#[derive(Default)]
struct Model {
    dnf: Dnf,
    names: Names,
    /// For each input, the variables of its products: its own, and the model's of the same name.
    used: Vec<Vec<(Var, Var)>>,
    probabilities: Probabilities,
    warnings: Vec<Warning>,
}

/// See [`Reader`](crate::Reader) for the rules.
pub(crate) fn assemble(
    mut inputs: Vec<Input>,
    default: Option<Probability>,
    allows_missing: bool,
    meter: &mut Meter,
) -> Result<(Formula, Vec<Warning>), ReadError> {
    inputs.sort_by_key(|input| (input.overrides, input.format == Format::Table));
    let first_file = inputs.first().map_or("input", |input| &input.file).to_owned();
    if inputs.iter().all(|input| input.format == Format::Table) {
        return Err(Fault::whole("there are no products, only probabilities").in_file(&first_file));
    }
    if let Some(guessed) = inputs
        .iter()
        .find(|input| input.source.is_guessed)
        .filter(|_| inputs.iter().filter(|input| input.format != Format::Table).count() > 1)
    {
        return Err(Fault::whole(
            "this may be cut sets or probabilities; give it a header, such as `name,probability`",
        )
        .in_file(&guessed.file));
    }
    let mut model = Model::default();
    for input in &mut inputs {
        model.add_products(input, meter).map_err(|fault| fault.in_file(&input.file))?;
    }
    let mut given = BTreeMap::new();
    for (position, input) in inputs.iter().enumerate() {
        model
            .add_weights(input, position == 0, &mut given, meter)
            .map_err(|fault| fault.in_file(&input.file))?;
    }
    match default {
        Some(default) => model.probabilities.set_default(default),
        None => model.halve_unweighted(&inputs),
    }
    if !allows_missing {
        model.refuse_missing(&inputs)?;
    }
    let formula = Formula::from_parts(model.dnf, model.names, model.probabilities);
    Ok((formula.map_err(|error| Fault::whole(error).in_file(&first_file))?, model.warnings))
}

impl Model {
    fn add_products(&mut self, input: &mut Input, meter: &mut Meter) -> Result<(), Fault> {
        self.warnings
            .extend(input.source.warnings.iter().map(|text| input.warning(None, text.clone())));
        let Source { dnf, names, weights, .. } = &mut input.source;
        if self.used.is_empty() {
            // The first input, and nearly always the only one, is taken over as it is.
            let used = match input.format {
                // Only variables that may lack a probability need listing.
                Format::Dimacs if weights.len() == names.len() => Vec::new(),
                Format::Dimacs => used_variables(dnf, meter)?,
                _ => (0..names.len()).map(var_at).collect(),
            };
            self.used.push(used.into_iter().map(|var| (var, var)).collect());
            (self.dnf, self.names) = (std::mem::take(dnf), std::mem::take(names));
            return Ok(());
        }
        let dense = Dense::new(dnf, meter)?;
        let mut used = Vec::new();
        for &own in dense.originals() {
            meter.tick(1)?;
            used.push((
                own,
                self.names.intern(&names.name(own).unwrap_or_default()).map_err(Fault::whole)?,
            ));
        }
        let _lease = meter.lease(dnf.memory_size())?;
        for product in dense.dnf().products() {
            meter.tick(product.len() + 1)?;
            self.dnf.push(product.iter().map(|lit| lit.with_var(used[lit.var().index()].1)));
        }
        self.used.push(used);
        Ok(())
    }

    /// The first input's names have become the model's.
    /// `given` holds where each variable got its probability from an input that does not override.
    fn add_weights<'a>(
        &mut self,
        input: &'a Input,
        is_first: bool,
        given: &mut BTreeMap<Var, (Probability, &'a str, usize)>,
        meter: &mut Meter,
    ) -> Result<(), Fault> {
        let mut strangers = Strangers::default();
        for (&own, &(probability, line)) in &input.source.weights {
            meter.tick(8)?;
            let names = if is_first { &self.names } else { &input.source.names };
            let name = names.name(own).unwrap_or_default();
            let Some(var) = self.names.find(&name) else {
                strangers.push(line, &name);
                continue;
            };
            let (first, file, first_line) =
                *given.entry(var).or_insert((probability, &input.file, line));
            if first != probability && !input.overrides {
                let name = quoted(&name);
                let cause = format!(
                    "{name} has probability {probability} here, but {first} in {file}, line {first_line}"
                );
                return Err(Fault::at(line, cause));
            }
            self.probabilities.set(var, probability);
        }
        if input.format == Format::Table {
            // Numbers are no misspellings of each other, and there may be billions.
            let known =
                self.names.iter().take(if self.names.find("1").is_some() { 0 } else { usize::MAX });
            self.warnings.extend(strangers.warning(input, "variable", known));
        }
        Ok(())
    }

    /// The variables of an input's products that have no probability yet.
    fn unweighted(&self, input: usize) -> Vec<(Var, Var)> {
        self.used[input]
            .iter()
            .copied()
            .filter(|&(_, var)| self.probabilities.get(var).is_none())
            .collect()
    }

    fn name_of(&self, unweighted: &[(Var, Var)]) -> String {
        and_others(&self.names.name(unweighted[0].1).unwrap_or_default(), unweighted.len())
    }

    fn halve_unweighted(&mut self, inputs: &[Input]) {
        for (position, input) in
            inputs.iter().enumerate().filter(|(_, input)| input.format == Format::Dimacs)
        {
            let unweighted = self.unweighted(position);
            if !unweighted.is_empty() {
                let message = format!(
                    "no weight for variable {}; DIMACS takes 1/2",
                    self.name_of(&unweighted)
                );
                self.warnings.push(input.warning(None, message));
            }
            unweighted.iter().for_each(|&(_, var)| self.probabilities.set(var, Probability::HALF));
        }
    }

    fn refuse_missing(&self, inputs: &[Input]) -> Result<(), ReadError> {
        for (position, input) in inputs.iter().enumerate() {
            let unweighted = self.unweighted(position);
            if let Some((own, _)) = unweighted.first() {
                let tables = inputs.iter().filter(|input| input.format == Format::Table);
                let unused = tables
                    .flat_map(|table| table.source.names.iter())
                    .filter(|name| self.names.find(name).is_none());
                let hint = suggestion(
                    nearest(&self.names.name(unweighted[0].1).unwrap_or_default(), unused)
                        .as_deref(),
                );
                let fault = Fault::whole(format!(
                    "the probability is missing for {}{hint}",
                    self.name_of(&unweighted)
                ));
                let line = input.source.first_lines.get(own.index()).copied();
                return Err(Fault { line, ..fault }.in_file(&input.file));
            }
        }
        Ok(())
    }
}

/// The first of `count` names, and how many follow.
pub(crate) fn and_others(name: &str, count: usize) -> String {
    match count {
        1 => quoted(name),
        2 => format!("{} and 1 other", quoted(name)),
        _ => format!("{} and {} others", quoted(name), count - 1),
    }
}
