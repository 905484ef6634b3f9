//! The headings that are known, and what their columns hold.

use std::{collections::BTreeMap, sync::LazyLock};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    Name,
    Probability,
    /// The probability that a tool has calculated, where it also lists those that went in.
    Calculated,
    /// The probability of working, and of failing.
    Success,
    Failure,
    /// A heading that may or may not mean a probability.
    Value,
    /// A rate or a frequency, which is no probability.
    Rate,
    Unit,
    /// What sort of number the row's value is.
    Kind,
    /// The sequence or the top that a cut set belongs to.
    Owner,
    Rank,
    Order,
    Contribution,
    Remark,
    /// A whole cut set, a cut set or its number, and one event of a cut set.
    Events,
    CutSet,
    Member,
    /// The probabilities of the events of a cut set, in their order.
    Weights,
    Source,
    Target,
    Directed,
    /// The label of a group of mutually exclusive events.
    Exclusive,
    Unknown,
    Blank,
}

impl Column {
    /// Whether its heading says that it holds a probability.
    pub(crate) fn is_probability(self) -> bool {
        matches!(self, Self::Probability | Self::Calculated | Self::Success | Self::Failure)
    }

    /// Whether its heading says nothing that tells one format from another.
    pub(crate) fn is_neutral(self) -> bool {
        matches!(
            self,
            Self::Unknown | Self::Rate | Self::Unit | Self::Kind | Self::Owner | Self::Exclusive
        )
    }
}

/// The headings that the caller has named.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chosen {
    pub(crate) name: Option<String>,
    pub(crate) probability: Option<String>,
}

pub(crate) fn is_chosen(chosen: &Option<String>, heading: &str) -> bool {
    chosen
        .as_ref()
        .is_some_and(|chosen| !heading.is_empty() && squeezed(chosen) == squeezed(heading))
}

/// Whether a heading that is not known speaks of a probability all the same.
pub(crate) fn hints_at_probability(heading: &str) -> bool {
    let word = squeezed(heading);
    let is_quantile = word.strip_suffix('%').is_some_and(|rest| rest.ends_with(char::is_numeric));
    ["prob", "reliab", "avail", "pfd"].iter().any(|part| word.contains(part))
        && !["problem", "available"].iter().any(|part| word.contains(part))
        && !is_quantile
}

/// What a column of probabilities holds, by the words in a heading that need not be known.
pub(crate) fn probability_column(heading: &str) -> Column {
    let (known, word) = (column_of(heading), squeezed(heading));
    let has = |parts: &[&str]| parts.iter().any(|part| word.contains(part));
    if known.is_probability() {
        known
    } else if has(&["nofail", "nonfail", "notfail", "failurefree"]) {
        Column::Success
    } else if has(&["fail", "unrel", "unavail", "pfd", "outage"]) || word.starts_with("q(") {
        Column::Failure
    } else if has(&["reliab", "avail", "success", "surviv", "uptime"]) {
        Column::Success
    } else {
        Column::Probability
    }
}

/// Headings in lower case, without spaces and punctuation.
const HEADINGS: [(Column, &str); 21] = [
    (
        Column::Name,
        "name event basicevent eventname basiceventname eventid be variable var component element link edge node",
    ),
    (Column::Probability, "probability prob pr p eventprobability meanprobability linkprobability"),
    (
        Column::Calculated,
        "calcprob calcprobability calculatedprob calculatedprobability computedprobability finalprob finalprobability",
    ),
    (Column::Rate, "rate lambda λ failurerate"),
    (Column::Unit, "unit units uom unitofmeasure unitofmeasurement"),
    (Column::Kind, "type kind model valuetype calctype parametertype parameter distribution law"),
    (Column::Owner, "sequence seq top topevent topgate gate faulttree endstate"),
    (Column::Success, "reliability availability successprobability"),
    (Column::Failure, "unavailability unreliability q failureprobability probabilityoffailure pfd"),
    (Column::Value, "value weight mean"),
    (Column::Rank, "# rank no nr num number index id cutsetno cutsetnumber cutsetid cutset#"),
    (Column::Order, "order size length cardinality cutsetorder numberofevents #events quantity"),
    (
        Column::Contribution,
        "contribution percent percentage % share total% cumulative cumulative% importance fv frequency freq probfreq cutsetprobability",
    ),
    (Column::Remark, "description desc comment comments note notes remark remarks label"),
    (Column::Events, "events basicevents components elements members literals links inputs"),
    (
        Column::CutSet,
        "cutset cutsets minimalcutset minimalcutsets mincutset mcs product products path paths minimalpath minimalpaths",
    ),
    (Column::Source, "source src from fromnode frombus sourcenode node1 nodea tail start u"),
    (
        Column::Target,
        "target dst dest destination to tonode tobus targetnode node2 nodeb head end v",
    ),
    (Column::Weights, "eventprobabilities"),
    (Column::Directed, "directed oneway"),
    (
        Column::Exclusive,
        "exclusive exclusivegroup exclusiongroup mutuallyexclusive mutuallyexclusivegroup mutex mutexgroup",
    ),
];

/// A network looks up every attribute of every part.
static BY_HEADING: LazyLock<BTreeMap<&str, Column>> = LazyLock::new(|| {
    HEADINGS
        .iter()
        .flat_map(|&(column, words)| words.split(' ').map(move |word| (word, column)))
        .collect()
});

pub(crate) fn squeezed(text: &str) -> String {
    text.chars()
        .filter(|c| !c.is_whitespace() && !matches!(c, '_' | '-' | '.' | '/' | ':' | '*'))
        .flat_map(char::to_lowercase)
        .collect()
}

/// Whether a line of only this would be taken for the header of a list of cut sets.
pub(crate) fn heads_cut_sets(text: &str) -> bool {
    let word = squeezed(text);
    column_of(text) == Column::CutSet && word.contains("cutset")
        || matches!(&*word, "mcs" | "minimalpaths" | "events" | "basicevents")
}

pub(crate) fn column_of(heading: &str) -> Column {
    if heading.len() > 64 {
        return Column::Unknown;
    }
    // Any other unit could scale the values.
    let whole = squeezed(heading);
    let word = ["(%)", "[%]", "()", "[]", "(mean)"]
        .iter()
        .find_map(|unit| whole.strip_suffix(unit))
        .unwrap_or(&whole);
    let known = |word: &str| BY_HEADING.get(word).copied();
    let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
    match known(word).or_else(|| known(word.trim_matches('%'))) {
        Some(column) => column,
        None if heading.is_empty() => Column::Blank,
        None if word.starts_with("exclusivewith") || word.starts_with("mutuallyexclusive") => {
            Column::Exclusive
        }
        None if stem.len() < word.len() && known(stem) == Some(Column::Name) => Column::Member,
        None => Column::Unknown,
    }
}

/// Whether hardly any event or node is called so.
pub(crate) fn is_telling(heading: &str) -> bool {
    let word = squeezed(heading);
    match column_of(heading) {
        column if column.is_probability() => word.len() > 3,
        Column::Source | Column::Target => {
            ["source", "target", "from", "to", "src", "dst"].iter().any(|own| word.starts_with(own))
        }
        Column::Member => heading.contains(' '),
        Column::Rank | Column::Order | Column::Contribution => {
            matches!(&*word, "#" | "rank" | "order" | "contribution")
        }
        _ => heads_cut_sets(heading),
    }
}
