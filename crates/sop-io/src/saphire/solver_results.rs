//! `.JSCut`: the cut sets that SAPHIRE's solver has found, for each sequence or for one fault tree.

use serde::Deserialize;
use serde_json::value::RawValue;
use sop_tree::{
    Logic,
    support::{Body, Connective, LogicItem, Prefix},
};

use super::{
    event_trees::{EventTrees, Sequence},
    json::{At, Id, Json},
    records::input,
    solver_events::{Events, Spellings},
    solver_input::{SolverInput, sequence_name},
};
use crate::{
    error::Fault,
    models::draft::{Draft, formula},
};

/// An entry of a cut set is an event's id plus this, for the first phase and type of analysis.
const EVENT_OFFSET: u32 = 0x204_0000;
const MOST_EVENTS: u32 = 0x4_0000;
/// The name of a fault tree's result.
const TOP: &str = "top";

/// The results as a whole, and those of one sequence. Their other keys are settings and SAPHIRE's own figures.
#[derive(Deserialize)]
struct Listing<'a> {
    #[serde(borrow)]
    sequencelist: Option<Vec<&'a RawValue>>,
    resultseqid: Option<Id>,
    numcutsets: Option<usize>,
    #[serde(borrow)]
    cutsetlist: Option<Vec<&'a RawValue>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct CutSet {
    #[serde(default)]
    event: Vec<Id>,
    #[serde(default)]
    compevent: Vec<Id>,
}

#[derive(Debug)]
struct List {
    line: usize,
    /// A fault tree has none.
    sequence: Option<Id>,
    sets: Vec<At<CutSet>>,
}

#[derive(Debug)]
pub(super) struct SolverResults {
    pub(super) file: u32,
    lists: Vec<List>,
}

impl List {
    fn parse<'a>(At { line, item }: At<Listing<'a>>, json: &Json<'a>) -> Result<Self, Fault> {
        if item.cutsetlist.is_none() && item.numcutsets.is_none() {
            return Err(Fault::at(line, "`cutsetlist` is missing"));
        }
        let sets: Vec<At<CutSet>> = json.list(&item.cutsetlist.unwrap_or_default())?;
        if let Some(stated) = item.numcutsets.filter(|&stated| stated != sets.len()) {
            return Err(Fault::at(
                line,
                format!("`numcutsets` is {stated}, but there are {}", sets.len()),
            ));
        }
        Ok(Self { line, sequence: item.resultseqid, sets })
    }

    /// `name` gives that of the event with an id, which a line refers to.
    fn sum(
        &self,
        draft: &mut Draft<'_>,
        mut name: impl FnMut(Id, usize, &mut Draft<'_>) -> Result<String, Fault>,
    ) -> Result<Logic, Fault> {
        let mut products = Vec::new();
        for &At { line, item: CutSet { ref event, ref compevent } } in &self.sets {
            let mut inputs = Vec::new();
            let entries = event
                .iter()
                .map(|entry| (entry, false))
                .chain(compevent.iter().map(|entry| (entry, true)));
            for (&Id(entry), is_negated) in entries {
                let id = entry.checked_sub(EVENT_OFFSET).filter(|&id| id < MOST_EVENTS);
                let id = id.ok_or_else(|| {
                    Fault::at(
                        line,
                        format!("{entry} is no event of the first phase and type of analysis"),
                    )
                })?;
                inputs.push(input(&name(Id(id), line, draft)?, is_negated, line, draft)?);
            }
            if inputs.is_empty() {
                return Err(Fault::at(line, "a cut set has no event"));
            }
            products.push(formula(Connective::And, inputs, draft.place(line)).0);
        }
        let root = if products.is_empty() {
            LogicItem::Constant(false)
        } else {
            LogicItem::Connective(Connective::Or)
        };
        Ok(Logic(Prefix::over(root, products).at(draft.place(self.line))))
    }

    fn name(&self) -> String {
        self.sequence.map_or(TOP.to_owned(), sequence_name)
    }
}

impl SolverResults {
    pub(super) fn parse<'a>(
        whole: &'a RawValue,
        json: &Json<'a>,
        file: u32,
    ) -> Result<Self, Fault> {
        let whole: At<Listing<'a>> = json.parse(whole.get())?;
        let listings = match &whole.item.sequencelist {
            Some(sequences) => json.list(sequences)?,
            None => vec![whole],
        };
        Ok(Self {
            file,
            lists: listings
                .into_iter()
                .map(|listing| List::parse(listing, json))
                .collect::<Result<_, _>>()?,
        })
    }

    /// Of the solver's input, only the events and the initiator are taken.
    pub(super) fn define(
        &self,
        input: Option<&SolverInput>,
        spellings: &mut Spellings,
        event_trees: &mut EventTrees,
        draft: &mut Draft<'_>,
    ) -> Result<(), Fault> {
        let Some(input) = input else { return self.define_by_ids(draft) };
        let mut events = Events::new(&input.events, input.file, draft)?;
        draft.file = self.file;
        let mut sequences = Vec::new();
        for list in &self.lists {
            let sum = list.sum(draft, |id, line, draft| events.name(id, line, spellings, draft))?;
            match list.sequence {
                None => draft.define(TOP, list.line, Body::Gate(sum))?,
                Some(id) if input.sequences.iter().any(|own| own.item.seqid == id) => {
                    let gate = format!("{}-CUT-SETS", list.name());
                    draft.define(&gate, list.line, Body::Gate(sum))?;
                    let branches = vec![draft.input(&gate, false, list.line)?.formula()];
                    sequences.push(Sequence {
                        name: list.name(),
                        place: draft.place(list.line),
                        branches,
                        end_state: None,
                    });
                }
                Some(id) => {
                    return Err(Fault::at(
                        list.line,
                        format!(
                            "the .JSInp has no sequence {}, so it is that of other results",
                            id.0
                        ),
                    ));
                }
            }
        }
        input.add_event_tree(sequences, &mut events, spellings, event_trees, draft)
    }

    fn define_by_ids(&self, draft: &mut Draft<'_>) -> Result<(), Fault> {
        draft.file = self.file;
        draft.warn(1, "without the .JSInp, events are named by their ids, and `<PASS>` and `<FALSE>` pass for events".to_owned());
        for list in &self.lists {
            let sum = list.sum(draft, |id, _, _| Ok(id.0.to_string()))?;
            draft.define(&list.name(), list.line, Body::Gate(sum))?;
        }
        Ok(())
    }
}
