//! `.JSInp`: one event tree with its fault trees, as SAPHIRE hands it to its solver.

use std::collections::{HashMap, HashSet};

use serde_json::value::RawValue;
use sop_tree::{Logic, support::Connective};

use super::{
    event_trees::{self, EventTrees},
    json::{At, Id, Json},
    records::input,
    solver_events::{Events, Space, Spellings},
    solver_schema::{Event, Gate, Sequence, System, Tree, TreeHeader, Whole},
};
use crate::{
    error::{Fault, quoted},
    models::draft::{Draft, check_input_count, vote},
};

/// An entry of a sequence's logic is a tree's id plus the first, and for success the second too.
const TREE_OFFSET: u32 = 0x4_0000;
const SUCCESS: u32 = 0x8000_0000;

#[derive(Debug)]
pub(super) struct SolverInput {
    pub(super) file: u32,
    event_tree: String,
    systems: HashMap<Id, At<System>>,
    trees: Vec<(At<TreeHeader>, Vec<At<Gate>>)>,
    pub(super) sequences: Vec<At<Sequence>>,
    pub(super) events: Vec<At<Event>>,
}

/// The definition of one file's trees.
struct Definer<'a, 'b> {
    events: Events<'a>,
    /// The names of the trees' tops: by their own ids, and by those of their stand-ins where they have gates.
    tops: HashMap<Id, String>,
    stood_for: HashMap<Id, String>,
    spellings: &'a mut Spellings,
    draft: &'a mut Draft<'b>,
}

pub(super) fn sequence_name(id: Id) -> String {
    format!("S{}", id.0)
}

impl SolverInput {
    pub(super) fn parse<'a>(
        whole: &'a RawValue,
        json: &Json<'a>,
        file: u32,
    ) -> Result<Self, Fault> {
        let whole: Whole<'a> = json.parse(whole.get())?.item;
        let mut trees = Vec::new();
        for At { line, item: Tree { ftheader, mut gatelist } } in json.list(&whole.faulttreelist)? {
            gatelist.retain(|gate| gate.get().split_whitespace().collect::<String>() != "{}");
            trees.push((At { line, item: ftheader }, json.list(&gatelist)?));
        }
        let systems = json
            .list(&whole.sysgatelist)?
            .into_iter()
            .map(|system: At<System>| (system.item.id, system));
        Ok(Self {
            file,
            event_tree: whole
                .header
                .eventtree
                .map(|tree| tree.name)
                .filter(|name| !name.is_empty())
                .unwrap_or("event-tree".to_owned()),
            systems: systems.collect(),
            trees,
            sequences: json.list(&whole.sequencelist)?,
            events: json.list(&whole.eventlist)?,
        })
    }

    pub(super) fn define(
        &self,
        spellings: &mut Spellings,
        event_trees: &mut EventTrees,
        draft: &mut Draft<'_>,
    ) -> Result<(), Fault> {
        let events = Events::new(&self.events, self.file, draft)?;
        let mut definer =
            Definer { events, tops: HashMap::new(), stood_for: HashMap::new(), spellings, draft };
        for (header, gates) in &self.trees {
            definer.name_top(
                header,
                !gates.is_empty(),
                self.system(header.item.ftid, header.line)?,
            )?;
        }
        for (header, gates) in self.trees.iter().filter(|(_, gates)| !gates.is_empty()) {
            definer.define_tree(header, gates)?;
        }
        let sequence = |sequence: &At<Sequence>| {
            let At { line, item: Sequence { seqid, numlogic, logiclist, .. } } = sequence;
            let name = sequence_name(*seqid);
            check_input_count(&name, numlogic.unwrap_or(logiclist.len()), logiclist.len(), *line)?;
            let branches = logiclist
                .iter()
                .map(|&entry| self.branch(entry, *line, &mut definer))
                .collect::<Result<_, _>>()?;
            Ok(event_trees::Sequence {
                name,
                place: definer.draft.place(*line),
                branches,
                end_state: None,
            })
        };
        let sequences = self.sequences.iter().map(sequence).collect::<Result<_, Fault>>()?;
        let Definer { mut events, spellings, draft, .. } = definer;
        self.add_event_tree(sequences, &mut events, spellings, event_trees, draft)
    }

    /// Puts some sequences after the file's initiator.
    pub(super) fn add_event_tree(
        &self,
        sequences: Vec<event_trees::Sequence>,
        events: &mut Events<'_>,
        spellings: &mut Spellings,
        event_trees: &mut EventTrees,
        draft: &mut Draft<'_>,
    ) -> Result<(), Fault> {
        draft.file = self.file;
        let Some(first) = self.sequences.first().filter(|_| !sequences.is_empty()) else {
            return Ok(());
        };
        if let Some(other) =
            self.sequences.iter().find(|other| other.item.initid != first.item.initid)
        {
            return Err(Fault::at(
                other.line,
                "the sequences of one file must have the same initiator",
            ));
        }
        let initiator = (
            events.name(first.item.initid, first.line, spellings, draft)?,
            draft.place(first.line),
        );
        let tree = spellings.claim(Space::EventTree, &self.event_tree, None);
        event_trees.add(&tree, Some(initiator), sequences, draft.model);
        Ok(())
    }

    fn system(&self, tree: Id, line: usize) -> Result<&At<System>, Fault> {
        self.systems
            .get(&tree)
            .ok_or_else(|| Fault::at(line, format!("`sysgatelist` has no fault tree {}", tree.0)))
    }

    fn branch(
        &self,
        Id(entry): Id,
        line: usize,
        definer: &mut Definer<'_, '_>,
    ) -> Result<Logic, Fault> {
        let tree = Id((entry & !SUCCESS).wrapping_sub(TREE_OFFSET));
        let works = entry & SUCCESS != 0;
        let top = definer.tops.get(&tree).ok_or_else(|| {
            Fault::at(line, format!("the entry {entry} of `logiclist` names no fault tree"))
        })?;
        // `Z` marks the tree that an initiator is computed from, which has been seen only to fail.
        if works && self.system(tree, line)?.item.gatet == "Z" {
            return Err(Fault::at(
                line,
                format!(
                    "{} has the process flag `Z`, whose meaning for success is not established",
                    quoted(top)
                ),
            ));
        }
        Ok(input(top, works, line, definer.draft)?.formula())
    }
}

impl Definer<'_, '_> {
    fn name_top(
        &mut self,
        header: &At<TreeHeader>,
        has_gates: bool,
        system: &At<System>,
    ) -> Result<(), Fault> {
        let System { name, gatet, compflag, gateflag, .. } = &system.item;
        // With `X` and `Y`, one event may stand for the tree. Without gates, it does anyway.
        let is_known = matches!(gatet.trim(), "" | "I" | "W" | "Z")
            || !has_gates && matches!(&**gatet, "X" | "Y");
        let mut unknown = [compflag, gateflag].into_iter().chain((!is_known).then_some(gatet));
        if let Some(flag) = unknown.find(|flag| !flag.trim().is_empty()) {
            return Err(Fault::at(
                system.line,
                format!(
                    "{} has the flag {}, whose meaning is not established",
                    quoted(name),
                    quoted(flag)
                ),
            ));
        } else if gatet == "Z" {
            let message = format!(
                "{} gives the initiator's frequency, and counts here like any system that fails",
                quoted(name)
            );
            self.draft.warn(system.line, message);
        }
        let &At { line, item: TreeHeader { ftid, evid, defflag, numgates, .. } } = header;
        if defflag != 0 {
            self.draft.warn(
                line,
                format!(
                    "the flag set {defflag} of {} is taken to be applied already",
                    quoted(name)
                ),
            );
        }
        let top = if has_gates {
            let top = self.spellings.claim(Space::Event, name, None);
            self.stood_for.insert(evid, top.clone());
            top
        } else if numgates <= 1 {
            self.events.name(evid, line, self.spellings, self.draft)?
        } else {
            return Err(Fault::at(
                line,
                format!("{} should have {numgates} gates, but has none", quoted(name)),
            ));
        };
        self.tops
            .insert(ftid, top)
            .map_or(Ok(()), |_| Err(Fault::at(line, format!("{} is listed twice", quoted(name)))))
    }

    /// The ids of gates belong to their tree, so a gate is named like `TREE/G12`.
    fn define_tree(&mut self, header: &At<TreeHeader>, gates: &[At<Gate>]) -> Result<(), Fault> {
        let top = self.tops[&header.item.ftid].clone();
        let ids: HashSet<Id> = gates.iter().map(|gate| gate.item.gateid).collect();
        let gate_name = |id: Id, line: usize| match ids.contains(&id) {
            true if id == header.item.gtid => Ok(top.clone()),
            true => Ok(format!("{top}/G{}", id.0)),
            false => Err(Fault::at(line, format!("{} has no gate {}", quoted(&top), id.0))),
        };
        self.draft.begin_fault_tree(&gate_name(header.item.gtid, header.line)?, header.line)?;
        for &At { line, item: ref gate } in gates {
            let name = gate_name(gate.gateid, line)?;
            let mut inputs = Vec::new();
            for (ids, is_negated) in [(&gate.gateinput, false), (&gate.compgateinput, true)] {
                if ids.contains(&header.item.gtid) {
                    return Err(Fault::at(
                        line,
                        format!("the top gate of {} is an input within its own tree", quoted(&top)),
                    ));
                }
                for &id in ids {
                    inputs.push(input(&gate_name(id, line)?, is_negated, line, self.draft)?);
                }
            }
            for (ids, is_negated) in [(&gate.eventinput, false), (&gate.compeventinput, true)] {
                for &id in ids {
                    let event = match self.stood_for.get(&id) {
                        Some(tree) => tree.clone(),
                        None => self.events.name(id, line, self.spellings, self.draft)?,
                    };
                    inputs.push(input(&event, is_negated, line, self.draft)?);
                }
            }
            check_input_count(&name, gate.numinputs, inputs.len(), line)?;
            let connective = connective(&name, &gate.gatetype, inputs.len(), line)?;
            self.draft.define_gate(&name, line, connective, inputs)?;
        }
        Ok(())
    }
}

fn connective(gate: &str, kind: &str, count: usize, line: usize) -> Result<Connective, Fault> {
    match (&*kind.to_ascii_lowercase(), vote(kind, "/")) {
        ("and", _) => Ok(Connective::And),
        ("or", _) => Ok(Connective::Or),
        (_, Some((least, stated))) => {
            check_input_count(gate, stated, count, line).map(|()| Connective::AtLeast(least))
        }
        _ => Err(Fault::at(
            line,
            format!(
                "{} has the type {}, but only `and`, `or` and `k/n` are read",
                quoted(gate),
                quoted(kind)
            ),
        )),
    }
}
