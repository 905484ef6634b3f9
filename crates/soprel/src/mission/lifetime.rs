//! The mean time to failure. A coherent system without repair stays failed, so that is the integral of its reliability.

use sop_core::{Error, Meter};

use super::{
    Figure, Undefined,
    integral::{Aim, Integral},
    panel::{Curve, Panel},
    system::System,
};

/// Stands for an infinite time, in hours.
const HORIZON: f64 = 1e40;
/// The times that are tried grow by this factor, from this share of the mission on, and so many are tried together.
const GROWTH: f64 = 4.0;
const FIRST_SHARE: f64 = 1.0 / 65536.0;
const TRIED_TOGETHER: usize = 16;
/// The share of the integral that may lie beyond its end.
const TAIL: f64 = 1e-10;
/// A probability that falls by no more than this share and this amount has only been rounded.
const ROUNDING: [f64; 2] = [1e-9, 1e-14];

/// `panels` are those of the mission.
pub(super) fn mean(
    system: &System<'_>,
    panels: &[Panel],
    hours: f64,
    meter: &mut Meter,
) -> Result<Result<Figure, Undefined>, Error> {
    Ok(match system.roles {
        Err(Undefined::Stopped(_)) if !system.is_coherent() => Err(Undefined::Incoherent),
        Err(reason) => Err(reason),
        _ if !system.is_coherent() => Err(Undefined::Incoherent),
        _ if system.timeline.has_repair() || ever_falls(panels) => Err(Undefined::Repaired),
        _ => match integrate(system, hours, meter) {
            Err(error) if !matches!(error, Error::Stopped(_)) => Err(Undefined::InvalidLater),
            other => other?,
        },
    })
}

fn ever_falls(panels: &[Panel]) -> bool {
    let mut highest = 0.0_f64;
    panels.iter().flat_map(|panel| panel.of(Curve::Failed).0).any(|value| {
        highest = highest.max(value);
        value < highest * (1.0 - ROUNDING[0]) - ROUNDING[1]
    })
}

fn integrate(
    system: &System<'_>,
    hours: f64,
    meter: &mut Meter,
) -> Result<Result<Figure, Undefined>, Error> {
    meter.enter("integrating the reliability");
    let Some(mut ends) = ends_of_pieces(system, hours, meter)? else {
        return Ok(Err(Undefined::MayNeverFail));
    };
    let breaks = system.timeline.clone().breaks(ends[ends.len() - 1], meter)?;
    ends.extend(breaks.iter().skip(1).flatten());
    ends.sort_unstable_by(f64::total_cmp);
    ends.dedup();
    let starts = [0.0].into_iter().chain(ends.iter().copied());
    let pieces = starts.zip(&ends).map(|(from, &to)| [from, to]).collect();
    let integral = Integral::of(system, pieces, Aim::Lifetime, meter)?;
    let total = integral.total(Curve::Working);
    Ok(match ever_falls(&integral.panels) {
        true => Err(Undefined::Repaired),
        false => Ok(Figure::new(total.value(), total.error() + 2.0 * TAIL * total.value())),
    })
}

/// Times that grow until the rest of the integral is negligible. None if it never is.
fn ends_of_pieces(
    system: &System<'_>,
    hours: f64,
    meter: &mut Meter,
) -> Result<Option<Vec<f64>>, Error> {
    let mut reliabilities = |times: &[f64]| {
        let instants = system.instants(times, false, meter)?;
        Ok::<Vec<_>, Error>(
            instants.iter().map(|own| (own.hours, own.probability.complement())).collect(),
        )
    };
    if reliabilities(&[HORIZON])?[0].1 * HORIZON > 1.0 {
        return Ok(None);
    }
    // The reliability only falls, so the integral is at least any time times the reliability then.
    let (mut points, mut least) = (Vec::<(f64, f64)>::new(), 0.0_f64);
    let mut times = std::iter::successors(Some(FIRST_SHARE * hours), |time| Some(GROWTH * time));
    while points.last().is_none_or(|&(_, reliability)| {
        reliability * HORIZON > TAIL * least + f64::MIN_POSITIVE.sqrt()
    }) {
        if points.last().is_some_and(|&(time, _)| time > HORIZON) {
            return Ok(None);
        }
        points.extend(reliabilities(&times.by_ref().take(TRIED_TOGETHER).collect::<Vec<_>>())?);
        least = points.iter().map(|(time, reliability)| time * reliability).fold(least, f64::max);
    }
    let mut tail = 0.0;
    while let [.., (time, reliability), _] = points[..] {
        tail += GROWTH * time * reliability;
        if tail > TAIL * least {
            break;
        }
        points.pop();
    }
    Ok(Some(
        points.into_iter().map(|(time, _)| time).filter(|&time| GROWTH * time >= least).collect(),
    ))
}
