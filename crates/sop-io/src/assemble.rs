//! Joining inputs into one formula, and settling each variable's probability.

use std::collections::BTreeMap;

use sop_core::{
    Dnf, Formula, Meter, Names, Probabilities, Probability, Var,
    support::{
        collections::var_at,
        exclusion::excess,
        names::{nearest, suggestion},
        simplify::{Dense, used_variables},
    },
};

use crate::{
    Format, ReadError, Warning,
    error::{Fault, Place, and_others, quoted},
    joined_names,
    sheet::{
        exclusive,
        table::{Matches, Table, other_law},
    },
    source::{Sense, Source},
};

/// One file of products.
#[derive(Debug)]
pub(crate) struct Input {
    pub(crate) file: String,
    pub(crate) format: Format,
    pub(crate) source: Source,
}

impl Input {
    fn warning(&self, message: String) -> Warning {
        Warning { place: Place { file: self.file.clone(), line: None }, message }
    }
}

/// Where each variable got its probability from an input that does not override.
type Origins<'a> = BTreeMap<Var, (Probability, &'a str, usize)>;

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
    tables: &[Table],
    default: Option<Probability>,
    allows_missing: bool,
    meter: &mut Meter,
) -> Result<(Formula, Vec<Warning>), ReadError> {
    let Some(first_file) = inputs.first().map(|input| input.file.clone()) else {
        let file = tables.first().map_or("input", |table| &table.file);
        return Err(Fault::whole("there are no products, only probabilities").in_file(file));
    };
    if let Some(guessed) = inputs.iter().find(|input| input.source.is_guessed && inputs.len() > 1) {
        return Err(Fault::whole(
            "this may be cut sets or probabilities; give it a header, such as `name,probability`",
        )
        .in_file(&guessed.file));
    }
    let mut model = Model::default();
    for input in &mut inputs {
        joined_names::split(&mut input.source, tables, meter)
            .and_then(|()| model.add_products(input, meter))
            .map_err(|fault| fault.in_file(&input.file))?;
    }
    let mut origins = Origins::new();
    for (position, input) in inputs.iter().enumerate() {
        model
            .add_weights(input, position == 0, &mut origins, meter)
            .map_err(|fault| fault.in_file(&input.file))?;
    }
    let sense = common_sense(&inputs)?;
    let mut matches = Vec::new();
    for table in tables {
        matches.push(model.apply(table, sense, &mut origins, meter)?);
    }
    match default {
        Some(default) => model.probabilities.set_default(default),
        None => model.halve_unweighted(&inputs),
    }
    model.add_groups(&matches, sense)?;
    if !allows_missing {
        model.refuse_missing(&inputs, tables)?;
    }
    let formula = Formula::from_parts(model.dnf, model.names, model.probabilities);
    Ok((formula.map_err(|error| Fault::whole(error).in_file(&first_file))?, model.warnings))
}

/// What the variables stand for, if some input says. Cut sets and paths cannot be summed.
fn common_sense(inputs: &[Input]) -> Result<Option<Sense>, ReadError> {
    let first = inputs.iter().find_map(|input| input.source.sense);
    match inputs.iter().find(|input| input.source.sense.is_some_and(|own| Some(own) != first)) {
        Some(other) => {
            Err(Fault::whole("cut sets cannot be joined with paths").in_file(&other.file))
        }
        None => Ok(first),
    }
}

impl Model {
    fn add_products(&mut self, input: &mut Input, meter: &mut Meter) -> Result<(), Fault> {
        self.warnings.extend(input.source.warnings.iter().map(|text| input.warning(text.clone())));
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
    fn add_weights<'a>(
        &mut self,
        input: &'a Input,
        is_first: bool,
        origins: &mut Origins<'a>,
        meter: &mut Meter,
    ) -> Result<(), Fault> {
        for (&own, &(probability, line)) in &input.source.weights {
            meter.tick(8)?;
            let names = if is_first { &self.names } else { &input.source.names };
            if let Some(var) = self.names.find(&names.name(own).unwrap_or_default()) {
                self.weigh(var, (probability, &input.file, line), origins)?;
            }
        }
        Ok(())
    }

    /// Gives a variable a probability, which must agree with any that it has.
    fn weigh<'a>(
        &mut self,
        var: Var,
        origin @ (probability, _, line): (Probability, &'a str, usize),
        origins: &mut Origins<'a>,
    ) -> Result<(), Fault> {
        let (first, file, first_line) = *origins.entry(var).or_insert(origin);
        if first != probability {
            let name = quoted(&self.names.name(var).unwrap_or_default());
            let cause = format!(
                "{name} has probability {probability} here, but {first} in {file}, line {first_line}"
            );
            return Err(Fault::at(line, cause));
        }
        self.probabilities.set(var, probability);
        Ok(())
    }

    fn apply<'a>(
        &mut self,
        table: &'a Table,
        sense: Option<Sense>,
        origins: &mut Origins<'a>,
        meter: &mut Meter,
    ) -> Result<Matches<'a>, ReadError> {
        let matches = table.matches(|name| self.names.find(name).is_some())?;
        for entry in matches.known.iter().filter(|entry| !entry.has_only_group()) {
            meter.tick(8).map_err(|stop| Fault::from(stop).in_file(&table.file))?;
            let Some(var) = self.names.find(entry.name) else { continue };
            let probability = table.probability(entry, sense)?;
            if !table.overrides {
                let law = self.probabilities.laws().get(&var).map(|own| own.law);
                if origins.contains_key(&var) && law != entry.law {
                    return Err(table.error(entry, other_law(entry.name)));
                }
                self.weigh(var, (probability, &table.file, entry.line), origins)
                    .map_err(|fault| fault.in_file(&table.file))?;
            }
            table.assign(entry, sense, var, &mut self.probabilities)?;
        }
        if sense.is_none() && table.sense == Some(Sense::Working) {
            let message = "these are reliabilities, so the products are taken for paths; if they are cut sets, head them `Cut set`";
            self.warnings.push(table.warning(None, message.to_owned()));
        }
        // Numbers are no misspellings of each other, and there may be billions.
        let known =
            self.names.iter().take(if self.names.find("1").is_some() { 0 } else { usize::MAX });
        self.warnings.extend(matches.warning("variable", known));
        Ok(matches)
    }

    fn add_groups(
        &mut self,
        matches: &[Matches<'_>],
        sense: Option<Sense>,
    ) -> Result<(), ReadError> {
        let groups = exclusive::groups(matches)?;
        self.warnings.extend(exclusive::warning(matches, &groups));
        for group in groups {
            if [sense, group.table.sense].contains(&Some(Sense::Working)) {
                return Err(group.error(
                    "exclusive groups are of failures, but here the variables say what works",
                ));
            }
            let members: Vec<Var> =
                group.members.iter().filter_map(|name| self.names.find(name)).collect();
            let sum = excess(members.iter().filter_map(|&var| self.probabilities.get(var)));
            sum.map_or(Ok(()), |sum| Err(group.above_one(sum)))?;
            self.probabilities.make_exclusive(members).map_err(|error| group.error(error))?;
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
                self.warnings.push(input.warning(message));
            }
            unweighted.iter().for_each(|&(_, var)| self.probabilities.set(var, Probability::HALF));
        }
    }

    fn refuse_missing(&self, inputs: &[Input], tables: &[Table]) -> Result<(), ReadError> {
        for (position, input) in inputs.iter().enumerate() {
            let unweighted = self.unweighted(position);
            if let Some((own, _)) = unweighted.first() {
                let unused = tables
                    .iter()
                    .flat_map(Table::names)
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
