//! Writing a table that reads back with the same probabilities, laws and exclusive groups.

use std::{
    collections::BTreeMap,
    io::{self, Write},
};

use sop_core::{Law, Probabilities, Var};

const LAW_HEADINGS: &str = ",rate (1/h),repair rate (1/h),test interval (h),first test (h)";

/// `names` has each variable's cell. The result says whether the table holds all laws. It cannot where some variables
/// say what fails and others what works.
pub(crate) fn write(
    probabilities: &Probabilities,
    names: &BTreeMap<Var, String>,
    output: &mut impl Write,
) -> io::Result<bool> {
    let (laws, exclusion) = (probabilities.laws(), probabilities.exclusion());
    let working = laws.values().filter(|own| own.failure.is_negative()).count();
    let is_whole = working == 0 || working == laws.len() && exclusion.is_empty();
    let has_laws = is_whole && !laws.is_empty();
    let of_values = if has_laws && working > 0 { "reliability" } else { "probability" };
    let of_laws = if has_laws { LAW_HEADINGS } else { "" };
    let of_groups = if exclusion.is_empty() { "" } else { ",exclusive" };
    writeln!(output, "name,{of_values}{of_laws}{of_groups}")?;
    for (&var, name) in names {
        let law = laws.get(&var).map(|own| own.law).filter(|_| has_laws);
        let (probability, group) = (probabilities.get(var), exclusion.group_of(var));
        if probability.is_none() && group.is_none() {
            continue;
        }
        let constant = probability.filter(|_| law.is_none());
        write!(output, "{name},{}", constant.map(|own| own.to_string()).unwrap_or_default())?;
        if has_laws {
            let tests = law.and_then(Law::tests).unzip();
            for number in
                [law.map(Law::failure_rate), law.and_then(Law::repair_rate), tests.0, tests.1]
            {
                write!(output, ",{}", number.map(|own| format!("{own:?}")).unwrap_or_default())?;
            }
        }
        let label = group.map(|members| format!("group-{}", members[0])).unwrap_or_default();
        writeln!(output, "{}{label}", if exclusion.is_empty() { "" } else { "," })?;
    }
    Ok(is_whole)
}
