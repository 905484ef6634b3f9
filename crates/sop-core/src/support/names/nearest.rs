//! Guessing which name was meant.

use super::message::in_backticks;

/// Longer names are compared by this many characters, which keeps the search linear.
const LONGEST: usize = 100;

/// The known name that is fewest typing mistakes away, unless all are far. Case does not count.
pub fn nearest(name: &str, known: impl IntoIterator<Item: AsRef<str>>) -> Option<String> {
    let letters =
        |text: &str| text.chars().flat_map(char::to_lowercase).take(LONGEST).collect::<String>();
    let wanted = letters(name);
    let length = wanted.chars().count();
    let (mut best, mut limit) = (None, length.div_ceil(3).min(length.saturating_sub(1)) + 1);
    for candidate in known {
        let other = letters(candidate.as_ref());
        if other.chars().count().abs_diff(length) < limit && candidate.as_ref() != name {
            let mistakes = strsim::osa_distance(&wanted, &other);
            if mistakes < limit {
                (best, limit) = (Some(candidate.as_ref().to_owned()), mistakes);
            }
        }
    }
    best
}

/// The end of a message about an unknown name.
pub fn suggestion(nearest: Option<&str>) -> String {
    nearest.map(|name| format!("; did you mean {}?", in_backticks(name))).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    #[test]
    fn slips_are_found_and_strangers_are_not() {
        let find = |name| super::nearest(name, ["a", "pump_a", "pump_b2", "Valve"]);
        for (slip, meant) in [
            ("pmup_a", "pump_a"),
            ("pump_b", "pump_a"),
            ("pumpb2", "pump_b2"),
            ("VALVE", "Valve"),
            ("A", "a"),
        ] {
            assert_eq!(find(slip).as_deref(), Some(meant), "{slip}");
        }
        assert_eq!([find("b"), find("relay"), find("")], [None, None, None]);
    }
}
