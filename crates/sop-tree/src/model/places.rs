//! Renumbering the files that a definition was read from, as it joins a model that has files of its own.

use super::{
    Body, Definition, Expression, Logic, Place, Prefix,
    event_tree::{Cause, NewValue, Step},
};

/// The number of files that now come before a definition's own.
#[derive(Clone, Copy)]
pub(super) struct EarlierFiles(pub(super) u32);

impl EarlierFiles {
    pub(super) fn apply(self, definition: &mut Definition) {
        self.place(&mut definition.place);
        match &mut definition.body {
            Body::Gate(logic) => self.logic(logic),
            Body::BasicEvent(Some(value)) | Body::Parameter { value, .. } => self.expression(value),
            Body::Group { total, factors, .. } => {
                factors.iter_mut().chain([total]).for_each(|own| self.expression(own));
            }
            Body::InitiatingEvent { cause, steps, .. } => {
                match cause {
                    Some(Cause::Frequency(value)) => self.expression(value),
                    Some(Cause::Consequence(mention)) => self.place(&mut mention.place),
                    Some(Cause::Event(..)) | None => {}
                }
                self.steps(steps);
            }
            Body::InitiatorGroup { members, .. } | Body::ConsequenceGroup(members) => {
                members.iter_mut().for_each(|own| self.place(&mut own.place));
            }
            Body::EventTree(tree) => {
                tree.functional_events.iter_mut().for_each(|(.., place)| self.place(place));
                self.steps(&mut tree.initial_state);
            }
            Body::Sequence { steps, .. } | Body::Branch { steps, .. } | Body::Rule(steps) => {
                self.steps(steps)
            }
            Body::Alignment(phases) => {
                for phase in phases {
                    self.place(&mut phase.place);
                    self.steps(&mut phase.steps);
                }
            }
            Body::Substitution { hypothesis, target, .. } => {
                self.logic(hypothesis);
                self.logic(target);
            }
            Body::BasicEvent(None)
            | Body::HouseEvent(_)
            | Body::Member
            | Body::Exclusive(_)
            | Body::Consequence { .. } => {}
        }
    }

    fn place(self, place: &mut Place) {
        // What was not read has no line.
        if place.line > 0 {
            place.file += self.0;
        }
    }

    fn logic(self, Logic(nodes): &mut Logic) {
        nodes.places_mut().for_each(|place| self.place(place));
    }

    fn expression(self, Expression(nodes): &mut Expression) {
        nodes.places_mut().for_each(|place| self.place(place));
    }

    fn steps(self, steps: &mut Prefix<Step>) {
        steps.places_mut().for_each(|place| self.place(place));
        for step in steps.items_mut() {
            match step {
                Step::CollectFormula(logic) | Step::Set(_, NewValue::Gate(logic), _) => {
                    self.logic(logic)
                }
                Step::CollectExpression(value)
                | Step::If(value)
                | Step::Set(_, NewValue::BasicEvent(value) | NewValue::Parameter(value), _) => {
                    self.expression(value)
                }
                _ => {}
            }
        }
    }
}
