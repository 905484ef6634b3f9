//! What the panels of a mission tell beyond their integrals: the peak, and the time in each band.

use sop_core::{Error, Meter, Stop};

use super::{
    Demand, Instant,
    panel::{Curve, Panel, Values, place, time_at, times},
    system::System,
};

/// An interpolant is looked at in so many steps, and each step is halved so often to find where it passes a limit.
const STEPS: usize = 16;
const HALVINGS: usize = 40;
/// Between its points, a curve is taken to stay within this factor of their range.
const OVERSHOOT: f64 = 1.25;
/// A value must pass the highest so far by this share to be another peak.
const NEW_PEAK: f64 = 1e-10;
/// The search for a peak within a panel takes so many rounds, in each of which it keeps two of these many steps.
const ZOOMS: usize = 4;
const STEPS_OF_ZOOM: usize = 30;

/// For each level, the share of the time in which the curve lies in its band.
pub(super) fn shares(
    panels: &[Panel],
    demand: Demand,
    meter: &mut Meter,
) -> Result<[f64; 5], Stop> {
    let curve = if demand == Demand::Low { Curve::Failed } else { Curve::Frequency };
    let mut hours = [0.0; 5];
    for panel in panels {
        let [least, most] = panel.of(curve).range();
        if demand.level(least / OVERSHOOT) == demand.level(most * OVERSHOOT) {
            hours[demand.level(most)] += panel.hours();
            continue;
        }
        meter.tick(STEPS + HALVINGS)?;
        let interpolant = panel.of(curve).interpolant();
        let level = |place: f64| demand.level(interpolant(place));
        for step in 0..STEPS {
            let (mut from, end) = (place(step, STEPS), place(step + 1, STEPS));
            while from < end {
                let to = end_of_band(level, [from, end]);
                hours[level(from)] += panel.hours() * (to - from) / 2.0;
                from = to;
            }
        }
    }
    let all: f64 = hours.iter().sum();
    Ok(hours.map(|own| own / all))
}

/// A place at which the level is no longer that at the start, or else the end.
fn end_of_band(level: impl Fn(f64) -> usize, [from, to]: [f64; 2]) -> f64 {
    let first = level(from);
    if level(to) == first {
        return to;
    }
    let halved = |[within, beyond]: [f64; 2], _| {
        let middle = within.midpoint(beyond);
        if level(middle) == first { [middle, beyond] } else { [within, middle] }
    };
    (0..HALVINGS).fold([from, to], halved)[1]
}

/// The highest of the panels' points, unless an interpolant shows that there may be a higher one between them.
pub(super) fn peak(
    system: &System<'_>,
    panels: &[Panel],
    meter: &mut Meter,
) -> Result<Instant, Error> {
    let is_higher = |value: f64, highest: f64| value > highest * (1.0 + NEW_PEAK);
    let points = panels
        .iter()
        .flat_map(|panel| times(panel.ends).into_iter().zip(panel.of(Curve::Failed).0));
    let higher =
        |peak: (f64, f64), own: (f64, f64)| if is_higher(own.1, peak.1) { own } else { peak };
    let mut peak = points.fold((panels[0].ends[0], 0.0), higher);
    for panel in panels {
        meter.tick(STEPS)?;
        if may_pass(panel.of(Curve::Failed), peak.1) {
            peak = higher(peak, zoom(system, panel.ends, meter)?);
        }
    }
    Ok(system.instants(&[peak.0], true, meter)?[0])
}

fn may_pass(values: &Values, highest: f64) -> bool {
    if values.range()[1] * OVERSHOOT < highest {
        return false;
    }
    let interpolant = values.interpolant();
    let mut places = [-1.0, 1.0];
    let mut top = (0.0, 0.0);
    for _ in 0..ZOOMS {
        let all = steps_between(places);
        (places, top) = narrowed(&all, all.iter().map(|&place| interpolant(place)));
    }
    let is_inside = top.0.abs() < 1.0;
    is_inside && top.1 + values.error() > highest * (1.0 + NEW_PEAK)
}

/// The time and the value of a panel's highest point.
fn zoom(system: &System<'_>, mut ends: [f64; 2], meter: &mut Meter) -> Result<(f64, f64), Error> {
    let mut top = (ends[0], 0.0);
    for _ in 0..ZOOMS {
        let all = steps_between(ends);
        let instants = system.instants(&all, false, meter)?;
        (ends, top) = narrowed(&all, instants.iter().map(|own| own.probability.value()));
    }
    Ok(top)
}

fn steps_between(ends: [f64; 2]) -> [f64; STEPS_OF_ZOOM + 1] {
    std::array::from_fn(|step| time_at(ends, place(step, STEPS_OF_ZOOM)))
}

/// The neighbours of the highest point, and that point with its value.
fn narrowed(points: &[f64], values: impl Iterator<Item = f64>) -> ([f64; 2], (f64, f64)) {
    let higher = |top: (usize, f64), own: (usize, f64)| if own.1 > top.1 { own } else { top };
    let (at, value) = values.enumerate().fold((0, f64::NEG_INFINITY), higher);
    ([points[at.saturating_sub(1)], points[(at + 1).min(points.len() - 1)]], (points[at], value))
}
