//! Bonferroni's bounds of rising order. For rare products they are far tighter than a truncated search.

use sop_core::{
    Bounds, Dnf, Meter, Probabilities, Stop, approximation::sylvester_poincare, support::Sides,
};

/// They get this share of the work, after so much, unless bounds are all that is asked for.
const SHARE: u64 = 16;
const FIRST: u64 = 1 << 22;
/// About so many intersections make one unit of work.
const STEPS_PER_WORK: f64 = 8.0;

pub(super) struct Series {
    order: usize,
    due_at: u64,
    pub(super) bounds: Bounds,
}

impl Series {
    pub(super) fn new(meter: &Meter) -> Self {
        Self {
            order: 2,
            due_at: if meter.has_tolerance() { 0 } else { meter.work() + FIRST },
            bounds: Bounds::TRIVIAL,
        }
    }

    /// Goes to the next order, once its share allows for that.
    pub(super) fn refine(
        &mut self,
        dnf: &Dnf,
        weights: &[Sides],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let work =
            (0..self.order).map(|taken| dnf.len() as f64 / (taken + 1) as f64).product::<f64>()
                / STEPS_PER_WORK;
        let allowance =
            if meter.has_tolerance() { 4 * meter.work() + FIRST } else { meter.work() / SHARE };
        if meter.work() < self.due_at || work > allowance as f64 || self.order > dnf.len() {
            return Ok(());
        }
        let probabilities =
            Probabilities::from_values(weights.iter().map(|own| own.rounded())).unwrap_or_default();
        if let Ok(series) = sylvester_poincare(dnf, &probabilities, self.order, &meter.remaining(0))
        {
            self.bounds = self.bounds.intersection(series.bounds()).unwrap_or(self.bounds);
        }
        self.order += 1;
        meter.offer(self.bounds)?;
        meter.tick(work as usize)
    }
}
