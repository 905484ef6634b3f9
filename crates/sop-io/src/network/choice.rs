//! Choosing, once a file is read, the attribute that gives each part its probability.

use super::{
    Facts, Listing,
    attributes::{Attribute, Role, refuse_other_position},
};
use crate::{
    error::{Fault, quoted},
    sheet::{
        headings::{Column, probability_column},
        values::agree_to_rounding,
    },
};

impl Facts {
    fn having(&self, role: Role) -> impl Iterator<Item = &Attribute> + Clone {
        self.attributes.iter().filter(move |own| own.role == role)
    }

    /// Settles the probability, and gives an attribute that is left unread in place of one.
    fn settle(&mut self, reads_letters: bool) -> Result<Option<Attribute>, Fault> {
        let roles = [Role::Chosen, Role::Probability, Role::Letter];
        let read = roles[..if reads_letters { 3 } else { 2 }]
            .iter()
            .find(|&&role| self.having(role).next().is_some());
        let attributes = std::mem::take(&mut self.attributes);
        let Some(&role) = read else {
            return Ok(attributes
                .into_iter()
                .find(|own| matches!(own.role, Role::Letter | Role::Hint)));
        };
        if let Some(Attribute { value, line, .. }) =
            attributes.iter().find(|own| own.role == Role::Unit && role != Role::Chosen)
        {
            let cause = format!(
                "the probability may be in {}; give it without a unit, or if that is another attribute's, name the probability with --probability-column",
                quoted(value)
            );
            return Err(Fault::at(*line, cause));
        }
        let mut first_key = "";
        for attribute in attributes.iter().filter(|own| own.role == role) {
            let works = attribute.works()?;
            let is_failure = probability_column(&attribute.key) == Column::Failure;
            let is_other_side = is_failure != (probability_column(first_key) == Column::Failure);
            self.works = match self.works {
                None => Some(works),
                Some(first) if first == works => continue,
                // Of two sides, the smaller is trusted.
                Some(first) if is_other_side && agree_to_rounding(first, works) => {
                    Some(if is_failure == (works.value() > 0.5) { works } else { first })
                }
                Some(first) => {
                    let cause = format!(
                        "{} contradicts the probability {first} given before",
                        quoted(&attribute.key)
                    );
                    return Err(Fault::at(attribute.line, cause));
                }
            };
            first_key = &attribute.key;
        }
        Ok(None)
    }
}

/// Whether some part has a `p` or a `q` that does not go with the other, or with its probability.
fn has_power<'a>(mut parts: impl Iterator<Item = &'a Facts>) -> bool {
    parts.any(|facts| {
        let mut all = facts.having(Role::Letter).chain(facts.having(Role::Probability));
        match (facts.having(Role::Letter).next(), all.nth(1)) {
            (Some(first), Some(second)) => {
                let both = first.works().ok().zip(second.works().ok());
                !both.is_some_and(|(first, second)| agree_to_rounding(first, second))
            }
            _ => false,
        }
    })
}

impl Listing {
    /// Gives each node and link its probability. What `p` and `q` mean is decided for the whole file.
    pub(super) fn read_attributes(&mut self) -> Result<(), Fault> {
        let nodes = || self.nodes.iter().map(|(_, facts)| facts);
        let links = || self.links.iter().map(|link| &link.facts);
        self.has_chosen_attribute =
            nodes().chain(links()).any(|own| own.having(Role::Chosen).next().is_some());
        self.refuse_mixed_positions()?;
        let links_have_letters = !has_power(links());
        let is_like_links = |node: &Attribute| {
            links_have_letters
                && links().any(|link| {
                    link.having(Role::Probability).next().is_none()
                        && link.having(Role::Letter).any(|own| own.key == node.key)
                })
        };
        let mut letters: Vec<&Attribute> =
            nodes().flat_map(|node| node.having(Role::Letter)).collect();
        let are_probabilities =
            !has_power(nodes()) && letters.iter().all(|own| own.works().is_ok());
        letters.sort_by_key(|own| &own.key);
        letters.dedup_by_key(|own| &own.key);
        letters.retain(|own| !is_like_links(own));
        let nodes_have_letters =
            are_probabilities && !letters.iter().any(|own| own.key.contains(['P', 'Q']));
        if let Some(Attribute { key, line, .. }) = letters.first().filter(|_| nodes_have_letters) {
            let warning = format!(
                "the nodes' attribute {} is read as a probability; rename it if it is a power",
                quoted(key)
            );
            self.warnings.push((*line, warning));
        }

        let nodes = self.nodes.iter_mut().map(|(_, facts)| (facts, nodes_have_letters));
        let links = self.links.iter_mut().map(|link| (&mut link.facts, links_have_letters));
        let mut unread: Vec<Attribute> = Vec::new();
        for (facts, reads_letters) in nodes.chain(links) {
            let left = facts.settle(reads_letters)?;
            unread.extend(left.filter(|left| !unread.iter().any(|known| known.key == left.key)));
        }
        unread.iter().for_each(|attribute| self.warn_unread(attribute));
        Ok(())
    }

    fn refuse_mixed_positions(&self) -> Result<(), Fault> {
        let mut positions = self.links.iter().flat_map(|link| link.facts.having(Role::Position));
        let Some(first) = positions.next() else { return Ok(()) };
        positions.try_for_each(|own| refuse_other_position(&first.value, &own.value, own.line))
    }

    /// Says once that the labels of links are lost.
    pub(super) fn warn_of_link_label(&mut self, line: usize) {
        const WARNING: &str = "the links' `label` is not read; as `name` it would be kept, and a table could refer to it";
        if !self.warnings.iter().any(|(_, warning)| warning == WARNING) {
            self.warnings.push((line, WARNING.to_owned()));
        }
    }

    pub(super) fn warn_unread(&mut self, Attribute { key, line, .. }: &Attribute) {
        let remedy = "if it is a probability, name it `reliability` or `unreliability`, or give --probability-column";
        self.warnings.push((*line, format!("the attribute {} is not read; {remedy}", quoted(key))));
    }
}
