//! The units of rates and times.

use super::headings::squeezed;

/// Each unit of time, [squeezed], with its hours. A year has 365 days, and a month is a twelfth of that.
const TIMES: [(&str, f64); 7] = [
    ("s sec second seconds", 1.0 / 3600.0),
    ("min minute minutes", 1.0 / 60.0),
    ("h hr hrs hour hours", 1.0),
    ("d day days", 24.0),
    ("wk week weeks", 168.0),
    ("mo month months", 730.0),
    ("a y yr yrs year years", 8760.0),
];
/// The units that only failure rates have, with the hours that they count failures in. Squeezing takes the sign of an
/// exponent, but `1e-6/h` and `per 1e6 h` are the same.
const FAILURE_RATES: [(&str, f64); 2] =
    [("fit fits 1e9h 10^9h", 1e9), ("fpmh 1e6h 10^6h 1e6hours 10^6hours millionhours", 1e6)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct TimeUnit {
    /// The hours that a time counts, or that a rate counts events in.
    pub(super) hours: f64,
    pub(super) kind: Kind,
}

/// Each kind suits fewer columns than the one before.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Kind {
    /// Such as `h`. For a rate, that can only mean per hour.
    Time,
    Rate,
    FailureRate,
}

impl TimeUnit {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let whole = squeezed(&text.replace(['(', ')', '[', ']', ','], ""));
        let find = |units: &[(&str, f64)], word: &str| {
            units
                .iter()
                .find(|(names, _)| names.split(' ').any(|name| name == word))
                .map(|own| own.1)
        };
        let stripped =
            |word: &'_ str, prefix: &str| word.strip_prefix(prefix).unwrap_or(word).to_owned();
        let word = stripped(&whole, "in");
        let after_per = stripped(&stripped(&word, "failures"), "per");
        if let Some(hours) = find(&FAILURE_RATES, &after_per) {
            return Some(Self { hours, kind: Kind::FailureRate });
        }
        let inverse = ["^1", "⁻¹", "1"].iter().find_map(|power| after_per.strip_suffix(power));
        let time =
            inverse.or_else(|| after_per.strip_prefix('1').filter(|_| text.contains(['/', '_'])));
        let time = time.unwrap_or(&after_per);
        let is_rate = time != word || text.contains('/');
        // `1/d` may be per demand.
        let hours = find(&TIMES, time).filter(|_| !is_rate || time != "d")?;
        Some(Self { hours, kind: if is_rate { Kind::Rate } else { Kind::Time } })
    }
}
