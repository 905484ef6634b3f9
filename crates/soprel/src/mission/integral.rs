//! Adaptive integration over the pieces between a mission's breaks.
//!
//! Each round divides every panel that has more than its share of the error. The panels of a round are evaluated in
//! batches, on vector lanes and threads.

use std::array;

use sop_core::{Error, Lease, Meter, support::threads::map_in_order_after};
use sop_tree::support::{Change, Timeline};

use super::{
    Demand, Figure,
    panel::{Curve, POINTS, Panel, Values, place, time_at, times},
    system::System,
};

/// With the errors of the values themselves, that leaves the 1e-8 that is promised.
const TOLERANCE: f64 = 9e-9;
const ERROR_OF_FREQUENCIES: f64 = 5e-10;
/// Halving a panel divides its error by about this. One that needs more is quartered at once.
const GAIN_OF_HALVING: f64 = 64.0;
/// A panel resolves a variable if both rules agree on its mean to this share, or if that is too small to tell.
const RESOLVED: f64 = 1e-3;
const NEGLIGIBLE_PROBABILITY: f64 = 1e-30;
/// The error of a panel in which a curve passes the limit of a band, as a share of that limit.
const ERROR_AT_LIMIT: f64 = 1e-6;
/// Rounding noise in an expression would have panels halved for ever. So there are at most so many for each piece and so
/// many more: where only their details are wanting, and where the integral is.
const MOST_FOR_DETAILS: [usize; 2] = [128, 4096];
const MOST_FOR_INTEGRAL: [usize; 2] = [1024, 65536];

/// Batches are shared among threads where their number times the work of an instant passes this.
const WORTH_THREADS: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    /// All three curves, which may do anything.
    Mission,
    /// A probability that only rises, so that nothing can hide between two points.
    Lifetime,
}

pub(super) struct Integral {
    /// In the order of time.
    pub(super) panels: Vec<Panel>,
    lease: Lease,
}

impl Integral {
    pub(super) fn of(
        system: &System<'_>,
        pieces: Vec<[f64; 2]>,
        aim: Aim,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        let [for_details, for_integral] =
            [MOST_FOR_DETAILS, MOST_FOR_INTEGRAL].map(|[each, more]| each * pieces.len() + more);
        let mut integral = Self { panels: Vec::new(), lease: meter.empty_lease() };
        let mut pending = pieces;
        while !pending.is_empty() {
            let count = integral.panels.len() + pending.len();
            integral.lease.resize(2 * count * size_of::<Panel>())?;
            meter.tick(16 * count)?;
            integral.panels.extend(evaluate(system, &pending, aim, meter)?);
            let allowed = [Curve::Failed, Curve::Working, Curve::Frequency]
                .map(|curve| (curve, integral.allowed_error(curve)));
            let excess = |panel: &Panel| {
                let of =
                    |&(curve, most): &(Curve, f64)| panel.of(curve).error() * panel.hours() / most;
                allowed.iter().map(of).fold(0.0, f64::max)
            };
            let is_coarse = |panel: &mut Panel| {
                let is_divisible = panel.hours() > 2.0 * Timeline::RESOLUTION * panel.ends[1];
                let wants_detail = count < for_details && aim == Aim::Mission;
                is_divisible
                    && (count < for_integral && excess(panel) > 1.0
                        || wants_detail && lacks_detail(panel))
            };
            let parts = |panel: Panel| {
                let count = if excess(&panel) > GAIN_OF_HALVING { 4 } else { 2 };
                let end = move |part: usize| time_at(panel.ends, place(part, count));
                (0..count).map(move |part| [end(part), end(part + 1)])
            };
            pending = integral.panels.extract_if(.., is_coarse).flat_map(parts).collect();
            pending.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        }
        integral.panels.sort_unstable_by(|a, b| a.ends[0].total_cmp(&b.ends[0]));
        log::debug!("the integral took {} panels of {POINTS} points", integral.panels.len());
        Ok(integral)
    }

    fn sum(&self, of: impl Fn(&Panel) -> f64) -> f64 {
        self.panels.iter().map(|panel| of(panel) * panel.hours()).sum()
    }

    /// For one panel. There is no limit once the whole is accurate enough.
    fn allowed_error(&self, curve: Curve) -> f64 {
        let allowed = TOLERANCE * self.sum(|panel| panel.of(curve).mean())
            + f64::MIN_POSITIVE * self.sum(|_| 1.0);
        let is_enough = self.sum(|panel| panel.of(curve).error()) <= allowed;
        if is_enough { f64::INFINITY } else { allowed / self.panels.len() as f64 }
    }

    pub(super) fn total(&self, curve: Curve) -> Figure {
        let value = self.sum(|panel| panel.of(curve).mean());
        let of_values =
            if matches!(curve, Curve::Frequency) { ERROR_OF_FREQUENCIES } else { Figure::ROUNDING };
        Figure::new(value, self.sum(|panel| panel.of(curve).error()) + of_values * value)
    }

    /// The mean of a probability. In a break between two panels, it is as at the start of the second.
    pub(super) fn mean_probability(&self, curve: Curve, hours: f64) -> Figure {
        let in_break =
            |pair: &[Panel]| (pair[1].ends[0] - pair[0].ends[1]) * pair[1].of(curve).0[0];
        self.total(curve).plus(self.panels.windows(2).map(in_break).sum()).times(hours.recip())
    }

    /// The mean over the panels stands for the breaks too, where a frequency may be nearly infinite.
    pub(super) fn mean_frequency(&self) -> Figure {
        self.total(Curve::Frequency).times(self.sum(|_| 1.0).recip())
    }
}

fn lacks_detail(panel: &Panel) -> bool {
    let passes_limit = |(curve, demand): (Curve, Demand)| {
        let ([least, most], error) = (panel.of(curve).range(), panel.of(curve).error());
        demand
            .limits()
            .into_iter()
            .any(|limit| (least..=most).contains(&limit) && error > ERROR_AT_LIMIT * limit)
    };
    !panel.is_resolved
        || [(Curve::Failed, Demand::Low), (Curve::Frequency, Demand::High)]
            .into_iter()
            .any(passes_limit)
}

fn evaluate(
    system: &System<'_>,
    intervals: &[[f64; 2]],
    aim: Aim,
    meter: &mut Meter,
) -> Result<Vec<Panel>, Error> {
    let batches: Vec<&[[f64; 2]]> = intervals.chunks(system.batch_size() / POINTS).collect();
    let (found, stop) = map_in_order_after(
        if batches.len() * system.timeline.work() > WORTH_THREADS { 0 } else { u64::MAX / 2 },
        batches.len(),
        meter,
        |_| system.timeline.clone(),
        |timeline, batch, meter| match panels(system, timeline, batches[batch], aim, meter) {
            Err(Error::Stopped(stop)) => Err(stop),
            other => Ok(other),
        },
    );
    let found = found.into_iter().collect::<Result<Vec<_>, Error>>()?;
    stop.map_or_else(|| Ok(found.concat()), |stop| Err(stop.into()))
}

fn panels(
    system: &System<'_>,
    timeline: &mut Timeline<'_>,
    intervals: &[[f64; 2]],
    aim: Aim,
    meter: &mut Meter,
) -> Result<Vec<Panel>, Error> {
    let times: Vec<f64> = intervals.iter().copied().flat_map(times).collect();
    let changes = system.changes(timeline, &times, meter)?;
    let instants = system.evaluate(&times, &changes, aim == Aim::Mission, meter)?;
    let by_panel = instants.as_chunks::<POINTS>().0.iter().zip(changes.as_chunks::<POINTS>().0);
    let panels = intervals.iter().zip(by_panel).map(|(&ends, (instants, changes))| Panel {
        ends,
        curves: [
            Values(instants.map(|own| own.probability.value())),
            Values(instants.map(|own| own.probability.complement())),
            Values(instants.map(|own| own.frequency.unwrap_or(0.0))),
        ],
        is_resolved: resolves(changes),
    });
    Ok(panels.collect())
}

fn resolves(changes: &[Vec<Change>; POINTS]) -> bool {
    (0..changes[0].len()).all(|variable| {
        let values = Values(array::from_fn(|point| changes[point][variable].probability.value()));
        values.error() <= RESOLVED * values.mean() + NEGLIGIBLE_PROBABILITY
    })
}
