//! Guessing which name was meant.

use super::in_backticks;

/// Longer names are compared by this many characters, which keeps the search linear.
const LONGEST: usize = 100;

/// The known name that is fewest typing mistakes away, unless all are far. Case does not count.
pub fn nearest(name: &str, known: impl IntoIterator<Item: AsRef<str>>) -> Option<String> {
    let letters =
        |text: &str| text.chars().flat_map(char::to_lowercase).take(LONGEST).collect::<Vec<_>>();
    let wanted = letters(name);
    let (mut best, mut limit) =
        (None, wanted.len().div_ceil(3).min(wanted.len().saturating_sub(1)) + 1);
    for candidate in known {
        let other = letters(candidate.as_ref());
        if other.len().abs_diff(wanted.len()) < limit && candidate.as_ref() != name {
            let mistakes = distance(&wanted, &other);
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

/// The insertions, deletions, replacements and swaps of neighbours that turn one into the other.
fn distance(a: &[char], b: &[char]) -> usize {
    let mut rows = [(); 3].map(|()| (0..=b.len()).collect::<Vec<_>>());
    for i in 0..a.len() {
        rows.rotate_left(1);
        let [older, last, row] = &mut rows;
        row[0] = i + 1;
        for j in 0..b.len() {
            row[j + 1] = (last[j] + usize::from(a[i] != b[j])).min(last[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j] {
                row[j + 1] = row[j + 1].min(older[j - 1] + 1);
            }
        }
    }
    rows[2][b.len()]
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
