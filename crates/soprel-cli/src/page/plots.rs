//! The curve over time and the histogram of samples, as SVG.

use std::ops::Range;

use plotters::{coord::types::RangedCoordf64, prelude::*};

use super::text;

const SIZE: (u32, u32) = (480, 250);
const INK: RGBColor = RGBColor(0x2b, 0x6c, 0xb0);
const GRID: RGBColor = RGBColor(0xe4, 0xe7, 0xeb);
const FONT: (&str, u32) = ("sans-serif", 14);
const BINS: usize = 30;
/// Values that differ by less than this share are the same but for rounding.
const LEAST_SPREAD: f64 = 1e-9;
/// Samples that span more than this factor get a logarithmic axis.
const WIDE_SPREAD: f64 = 10.0;
/// Room above the highest value.
const HEADROOM: f64 = 1.05;

type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

struct Axis<'a> {
    title: &'a str,
    range: Range<f64>,
    label: &'a dyn Fn(&f64) -> String,
}

/// Drawing into a string fails for no input, so None stands only for what has nothing to show.
fn plot(
    across: Axis<'_>,
    up: Axis<'_>,
    draw: impl FnOnce(&mut Chart<'_, '_>) -> Option<()>,
) -> Option<String> {
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let mut builder = ChartBuilder::on(&area);
        builder.margin(8).margin_right(28).x_label_area_size(40).y_label_area_size(72);
        let mut chart = builder.build_cartesian_2d(across.range, up.range).ok()?;
        let mut mesh = chart.configure_mesh();
        mesh.x_labels(6).y_labels(6).max_light_lines(0).bold_line_style(GRID).label_style(FONT);
        mesh.x_desc(across.title)
            .x_label_formatter(across.label)
            .y_desc(up.title)
            .y_label_formatter(up.label);
        mesh.draw().ok()?;
        draw(&mut chart)?;
        area.present().ok()?;
    }
    Some(svg)
}

/// Axes count in this power of ten, since the search for round numbers fails on tiny ones.
fn unit_of(greatest: f64) -> f64 {
    10_f64.powf(greatest.log10().floor())
}

fn varies(least: f64, greatest: f64) -> bool {
    greatest.is_normal() && greatest - least > LEAST_SPREAD * greatest
}

/// Of times in rising order, each with a probability. None if that stays the same.
pub(super) fn curve(points: &[(f64, f64)], title: &str) -> Option<String> {
    let values = || points.iter().map(|&(_, value)| value);
    let (greatest, end) = (values().reduce(f64::max)?, points.last()?.0);
    if !varies(values().reduce(f64::min)?, greatest) || !end.is_normal() {
        return None;
    }
    let (unit, hour) = (unit_of(greatest), unit_of(end));
    let hours =
        |at: &f64| if hour < 100.0 { text::number(at * hour) } else { format!("{:.0}", at * hour) };
    let across = Axis { title: "hours", range: 0.0..end / hour, label: &hours };
    let up = Axis {
        title,
        range: 0.0..HEADROOM * greatest / unit,
        label: &|own| text::number(own * unit),
    };
    let line = LineSeries::new(
        points.iter().map(|&(at, value)| (at / hour, value / unit)),
        INK.stroke_width(2),
    );
    plot(across, up, |chart| chart.draw_series(line).ok().map(drop))
}

/// Of samples in ascending order. None if they are all the same.
pub(super) fn histogram(samples: &[f64], title: &str) -> Option<String> {
    let (least, greatest) = (*samples.first()?, *samples.last()?);
    if !varies(least, greatest) {
        return None;
    }
    let (is_logarithmic, unit) = (least > 0.0 && greatest > WIDE_SPREAD * least, unit_of(greatest));
    let place = |value: f64| if is_logarithmic { value.log10() } else { value / unit };
    let (start, width) = (place(least), (place(greatest) - place(least)) / BINS as f64);
    let mut counts = [0.0; BINS];
    for &sample in samples {
        counts[(((place(sample) - start) / width) as usize).min(BINS - 1)] += 1.0;
    }
    // Enough to tell the marks of a narrow axis apart.
    let digits = 1 + (greatest / (greatest - least)).log10().ceil() as usize;
    let label = |at: &f64| {
        if is_logarithmic {
            format!("{:.1e}", 10_f64.powf(*at))
        } else {
            format!("{:.digits$e}", at * unit)
        }
    };
    let title = &if is_logarithmic { format!("{title} (logarithmic)") } else { title.to_owned() };
    let across = Axis { title, range: start..place(greatest), label: &label };
    let tallest = counts.into_iter().fold(BINS as f64 / 6.0, f64::max);
    let up = Axis {
        title: "samples",
        range: 0.0..HEADROOM * tallest,
        label: &|count| format!("{count:.0}"),
    };
    let bars = (0..).zip(counts).map(|(bin, count)| {
        let left = start + f64::from(bin) * width;
        let mut bar = Rectangle::new([(left, 0.0), (left + width, count)], INK.filled());
        bar.set_margin(0, 0, 0, 1);
        bar
    });
    plot(across, up, |chart| chart.draw_series(bars).ok().map(drop))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_magnitude_is_drawn_and_a_constant_is_not() {
        for (least, greatest) in [(0.0, 1.0), (1e-300, 1e-299), (1e-300, 1.0), (1.0 - 1e-8, 1.0)] {
            assert!(
                curve(&[(0.0, least), (1e-3, greatest)], "p")
                    .is_some_and(|svg| svg.contains("<polyline"))
            );
            assert!(histogram(&[least, greatest], "p").is_some_and(|svg| svg.contains("<rect")));
        }
        assert_eq!(
            (curve(&[(0.0, 0.5), (1.0, 0.5)], "p"), histogram(&[0.0, 0.0], "p")),
            (None, None)
        );
    }
}
