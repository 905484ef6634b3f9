//! Open-PSA that SCRAM accepts.
//!
//! What only the other formats of trees bring into a model is *folded* into attributes of the type `soprel`, which
//! other tools pass over, and unfolded again on reading.

mod fold;
mod formulas;
mod unfold;
mod values;

use std::collections::HashMap;

pub(super) use fold::Folded;
pub(super) use formulas::plain;
use sop_tree::{Kind, Model};
pub(super) use unfold::{unfold, unfold_end_states, unfold_tops};

const FOLDED: &str = "soprel";
/// The names of the attributes: of the model, with a number; of an initiating event; and of a sequence.
const TOP: &str = "top-";
const BASIC_EVENT: &str = "basic-event";
const END_STATE: &str = "end-state";
const END_STATE_LABEL: &str = "end-state-label";

/// The only initiating event of each event tree.
fn initiating_events(model: &Model) -> HashMap<&str, Option<&str>> {
    let mut by_tree = HashMap::new();
    for event in model.entries().filter(|own| own.kind() == Kind::InitiatingEvent) {
        if let Some(tree) = event.event_tree() {
            by_tree.entry(tree).and_modify(|only| *only = None).or_insert(Some(event.short_name()));
        }
    }
    by_tree
}
