//! The minimal cut sets within an allowance, from a BDD that is right within that. It suits much negation.

use sop_bdd::support::{Diagrams, Extraction, Family};
use sop_core::{
    Meter, Stop,
    schedule::{Outlook, Step, Task, Turn},
};

use crate::{diagrams::InOrder, priced::Priced};

pub(crate) struct FromDiagram<'a> {
    building: InOrder<'a>,
    priced: &'a Priced,
    /// The later stages.
    built: Option<Diagrams>,
    extraction: Option<Extraction>,
}

impl<'a> FromDiagram<'a> {
    /// `building` is one of [`orders_within`](crate::diagrams::orders_within).
    pub(crate) fn new(building: InOrder<'a>, priced: &'a Priced) -> Self {
        Self { building, priced, built: None, extraction: None }
    }

    fn building(&mut self) -> &mut dyn Task<Diagrams> {
        &mut self.building
    }
}

impl Task<Family> for FromDiagram<'_> {
    fn name(&self) -> String {
        format!("cut sets from {}", Task::<Diagrams>::name(&self.building))
    }

    fn prepare(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        self.building().prepare(meter)
    }

    fn advance(&mut self, turn: Turn, meter: &mut Meter) -> Result<Step<Family>, Stop> {
        let Priced { literals, costs, allowance, .. } = self.priced;
        if let Some(extraction) = &mut self.extraction {
            let found = meter.attempt(turn.most, |meter| extraction.advance(turn.work, meter))?;
            return Ok(found.flatten().map_or(Step::Paused, Step::Finished));
        } else if let Some(built) = &self.built {
            self.extraction = Some(built.extraction(literals, costs, *allowance, meter)?);
            self.built = None;
        } else if let Step::Finished(built) = self.building().advance(turn, meter)? {
            self.built = Some(built);
        }
        Ok(Step::Paused)
    }

    fn release(&mut self) {
        self.building().release();
        (self.built, self.extraction) = (None, None);
    }

    fn outlook(&self) -> Outlook {
        let is_built = self.built.is_some() || self.extraction.is_some();
        if is_built { Outlook::Progress(1.0) } else { Task::<Diagrams>::outlook(&self.building) }
    }
}
