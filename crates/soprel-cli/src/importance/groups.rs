//! From `--group` to variables.

use soprel::Var;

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
    if let Ok(variables) = subject.variables_of(text) {
        return Ok(Group { label: text, variables });
    }
    let (label, list) = text.split_once('=').unwrap_or((text, text));
    let mut variables = Vec::new();
    for name in list.split(',').map(str::trim) {
        variables.extend(subject.variables_matching(name)?);
    }
    Ok(Group { label, variables })
}
