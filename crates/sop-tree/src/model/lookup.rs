//! Listing and looking up the definitions of a model.

use super::{Entry, Kind, Model, entry::Slot};

impl Model {
    /// All definitions, in order.
    ///
    /// ```
    /// use sop_tree::{Kind, Logic, Model};
    ///
    /// let mut model = Model::new();
    /// model.add_gate("top", Logic::or(["pump", "valve"]));
    /// model.add_basic_event("pump", 0.01).add_basic_event("valve", 0.001);
    ///
    /// let events = model.entries().filter(|entry| entry.kind() == Kind::BasicEvent);
    /// assert_eq!(events.map(|entry| entry.name()).collect::<Vec<_>>(), ["pump", "valve"]);
    /// let pump = model.find(Kind::BasicEvent, "pump").unwrap();
    /// assert_eq!(pump.value().unwrap().root().constant(), Some(0.01));
    /// ```
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let implied = std::iter::once_with(|| self.implied_sequences()).flatten();
        let slots = (0..self.definitions.len())
            .map(Slot::Defined)
            .chain(implied.map(|(tree, name)| Slot::Implied(tree, name)));
        slots.map(|slot| Entry { model: self, slot })
    }

    /// The fault trees and their components. Each comes after the one that it is in, or after the last within a sibling.
    pub fn containers(&self) -> impl ExactSizeIterator<Item = Entry<'_>> {
        (0..self.containers.len()).map(|index| Entry { model: self, slot: Slot::Container(index) })
    }

    /// The first entry of this kind and [name](Entry::name). A sequence or a branch is also found as `TREE:NAME`.
    /// It looks at each in turn; to follow many names, take the model's [uses](Model::uses).
    pub fn find(&self, kind: Kind, name: &str) -> Option<Entry<'_>> {
        let of_kind = || {
            let parts = self.entries().flat_map(Entry::parts);
            let all = self.entries().chain(self.containers()).chain(parts);
            all.filter(|entry| entry.kind() == kind && name.ends_with(entry.short_name()))
        };
        let is_qualified = |entry: &Entry<'_>| {
            let in_tree =
                entry.event_tree().and_then(|tree| name.strip_prefix(tree)?.strip_prefix(':'));
            matches!(kind, Kind::Sequence | Kind::Branch) && in_tree == Some(entry.short_name())
        };
        of_kind().find(|entry| entry.name() == name).or_else(|| of_kind().find(is_qualified))
    }

    /// The gate, basic event, house event or member of this name.
    pub fn event(&self, name: &str) -> Option<Entry<'_>> {
        self.entries().find(|entry| {
            entry.kind().is_event() && name.ends_with(entry.short_name()) && entry.name() == name
        })
    }

    /// Its name, if its file gave it one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The inputs that it was read from, also those that others include or that lie in a project's folder.
    pub fn files(&self) -> &[String] {
        &self.files
    }

    /// Its description.
    pub fn label(&self) -> Option<&str> {
        self.notes.label.as_deref()
    }

    /// Its own attributes, as those of an [entry](Entry::attributes).
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &str, Option<&str>)> {
        self.notes.attributes()
    }

    /// The tops that its file names, if any.
    pub fn named_tops(&self) -> impl ExactSizeIterator<Item = &str> {
        self.tops.iter().map(|(name, _)| &**name)
    }
}
