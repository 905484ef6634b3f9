//! `.FTL`: the gates of fault trees.

use std::collections::HashMap;

use sop_tree::support::Connective;

use super::{
    project::Project,
    records::{Record, input, records, rows},
};
use crate::{
    error::{Fault, quoted},
    models::draft::{Draft, Input, check_input_count, vote},
};

struct Gate<'a> {
    name: &'a str,
    line: usize,
    connective: Connective,
    /// The n of `k/n`.
    stated_count: Option<usize>,
    inputs: Vec<Input>,
}

pub(super) fn read(text: &str, draft: &mut Draft<'_>, project: &mut Project) -> Result<(), Fault> {
    let last_line = rows(text).last().map(|(line, _)| line);
    for record in records(text) {
        let tree = record.name(1, "PROJECT, TREE")?;
        let gates = gates_of(&record, draft, project)?;
        draft.container = None;
        // CAFTA puts all its trees into one record, which is no tree itself.
        if gates.iter().any(|gate| gate.name == tree) {
            draft.begin_fault_tree(tree, record.line)?;
        } else if record.rows.is_empty() {
            if last_line == Some(record.line) {
                return Err(Fault::at(
                    record.line,
                    format!("the file ends before any gate of {}", quoted(tree)),
                ));
            }
            draft.warn(
                record.line,
                format!(
                    "{} has no gate, so its own row among the events stands for it",
                    quoted(tree)
                ),
            );
            project.empty_trees.push(tree.to_owned());
        }
        for Gate { name, line, connective, stated_count, inputs } in gates {
            check_input_count(name, stated_count.unwrap_or(inputs.len()), inputs.len(), line)?;
            draft.define_gate(name, line, connective, inputs)?;
        }
    }
    Ok(())
}

fn gates_of<'a>(
    record: &Record<'a>,
    draft: &mut Draft<'_>,
    project: &mut Project,
) -> Result<Vec<Gate<'a>>, Fault> {
    let mut gates: Vec<Gate<'a>> = Vec::new();
    let mut positions = HashMap::new();
    for &(line, row) in &record.rows {
        let words: Vec<&str> = row.split_whitespace().collect();
        let &[name, kind, ref inputs @ ..] = &words[..] else {
            return Err(Fault::at(
                line,
                format!("expected a gate's name, type and inputs, not {}", quoted(row)),
            ));
        };
        let refusal = |why: &str| {
            Fault::at(line, format!("{} has the type {}, {why}", quoted(name), quoted(kind)))
        };
        let inputs = inputs
            .iter()
            .map(|word| plain_input(word, line, draft))
            .collect::<Result<Vec<_>, _>>()?;
        let (connective, stated_count) = match (&*kind.to_ascii_uppercase(), vote(kind, "/")) {
            ("AND", _) => (Connective::And, None),
            ("OR", _) => (Connective::Or, None),
            ("NOR", _) => (Connective::Nor, None),
            (_, Some((least, count))) => (Connective::AtLeast(least), Some(count)),
            ("TRAN", _) if inputs.is_empty() => {
                project.trees_in_use.push((name.to_owned(), draft.place(line)));
                continue;
            }
            ("TRAN", _) => return Err(refusal("which takes no input")),
            ("CONT", _) => {
                let position: usize =
                    *positions.get(name).ok_or_else(|| refusal("but no such gate comes before"))?;
                gates[position].inputs.extend(inputs);
                continue;
            }
            _ => {
                return Err(refusal(
                    "but only `AND`, `OR`, `NOR`, `k/n`, `TRAN` and `CONT` are read",
                ));
            }
        };
        positions.insert(name, gates.len());
        gates.push(Gate { name, line, connective, stated_count, inputs });
    }
    Ok(gates)
}

fn plain_input(word: &str, line: usize, draft: &mut Draft<'_>) -> Result<Input, Fault> {
    if word.starts_with('/') {
        let cause = format!(
            "the meaning of the `/` in {} is not established; write a negation as a `NOR` gate",
            quoted(word)
        );
        return Err(Fault::at(line, cause));
    }
    input(word, false, line, draft)
}
