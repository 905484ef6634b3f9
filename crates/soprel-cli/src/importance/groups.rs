//! From `--group` to variables.

use soprel::{Error, Var};

use crate::{failure::Failure, model::Subject};

pub(super) struct Group<'a> {
    pub(super) label: &'a str,
    pub(super) variables: Vec<Var>,
}

impl AsRef<[Var]> for Group<'_> {
    fn as_ref(&self) -> &[Var] {
        &self.variables
    }
}

/// A name that the model has is taken whole, whatever signs are in it.
pub(super) fn parse<'a>(text: &'a str, subject: &Subject) -> Result<Group<'a>, Failure> {
    if let Ok(variables) = named(text, subject) {
        return Ok(Group { label: text, variables });
    }
    let (label, list) = text.split_once('=').unwrap_or((text, text));
    let mut variables = Vec::new();
    for name in list.split(',').map(str::trim) {
        variables.extend(match named(name, subject) {
            Err(_) if name.contains('*') => matching(name, subject)?,
            found => found?,
        });
    }
    Ok(Group { label, variables })
}

fn named(name: &str, subject: &Subject) -> Result<Vec<Var>, Error> {
    match subject {
        Subject::Formula(formula) => Ok(vec![formula.names().require(name)?]),
        Subject::Compiled(model) => Ok(vec![model.variable(name)?]),
        Subject::Tree(tree) => tree.variables_of(name),
        Subject::Network(network) => network.find_variables(&[name]),
    }
}

fn matching(pattern: &str, subject: &Subject) -> Result<Vec<Var>, Failure> {
    let (names, _) = subject.variables();
    let found = names.iter().enumerate().filter(|(_, name)| matches(pattern, name));
    let mut variables = Vec::new();
    if let Subject::Tree(tree) = subject {
        // As in a list, a name stands for its variants and its causes too.
        let members = tree.member_names().filter(|name| matches(pattern, name)).map(Into::into);
        for name in found.map(|(_, name)| name).chain(members) {
            variables.extend(tree.variables_of(&name)?);
        }
    } else {
        variables = found.map(|(index, _)| Var::new(index)).collect::<Result<_, _>>()?;
    }
    if variables.is_empty() {
        return Err(Failure::Input(format!("no variable matches `{pattern}`")));
    }
    Ok(variables)
}

fn matches(pattern: &str, name: &str) -> bool {
    let mut parts = pattern.split('*');
    let (first, last) = (parts.next().unwrap_or_default(), parts.next_back().unwrap_or_default());
    let middle = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    let after = |rest, part: &str| str::split_once(rest, part).map(|(_, after)| after);
    middle.and_then(|middle| parts.try_fold(middle, after)).is_some()
}
