//! The names of variables.

use std::{borrow::Cow, hash::BuildHasher};

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::support::collections::var_at;
use crate::{Error, Var};

/// A two-way table of variables and their names.
///
/// Any text is a name, `0` and `True` included. Variables get their indices in order of arrival.
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// The first variables are named `1`, `2`, ... and take no memory.
    pub(crate) numbered: usize,
    pub(crate) spelled: Vec<Box<str>>,
    positions: HashTable<u32>,
    hasher: DefaultHashBuilder,
    text_size: usize,
}

/// Two tables are equal if each variable has the same name in both.
impl PartialEq for Names {
    fn eq(&self, other: &Self) -> bool {
        let spelled = self.numbered.min(other.numbered)..self.len();
        self.len() == other.len()
            && spelled.map(var_at).all(|var| self.name(var) == other.name(var))
    }
}

impl Names {
    /// A table with no variable.
    pub fn new() -> Self {
        Self::default()
    }

    /// A table of `count` variables named by their DIMACS numbers, from `1`.
    ///
    /// # Errors
    /// [`Error::TooManyVariables`] above [`Var::MAX_COUNT`].
    pub fn numbered(count: usize) -> Result<Self, Error> {
        Var::new(count.saturating_sub(1))?;
        Ok(Self { numbered: count, ..Self::default() })
    }

    /// The number of variables.
    pub fn len(&self) -> usize {
        self.numbered + self.spelled.len()
    }

    /// About how much memory the table takes, in bytes.
    pub fn memory_size(&self) -> usize {
        // Each name has a pointer, a slot and an allocation of its own.
        self.text_size + 56 * self.spelled.len()
    }

    /// Whether there is no variable.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The variable of this name, which is added if it is new.
    ///
    /// # Errors
    /// [`Error::TooManyVariables`] when the table is full.
    #[inline]
    pub fn intern(&mut self, name: &str) -> Result<Var, Error> {
        self.find(name).map_or_else(|| self.add(name), Ok)
    }

    #[inline(never)]
    fn add(&mut self, name: &str) -> Result<Var, Error> {
        let var = Var::new(self.len())?;
        let Self { spelled, positions, hasher, .. } = self;
        positions.insert_unique(hasher.hash_one(name), spelled.len() as u32, |&position| {
            hasher.hash_one(&*spelled[position as usize])
        });
        spelled.push(name.into());
        self.text_size += name.len();
        Ok(var)
    }

    /// The variable of this name, if there is one.
    #[inline]
    pub fn find(&self, name: &str) -> Option<Var> {
        if self.numbered > 0
            && !name.starts_with(['0', '+'])
            && let Ok(number) = name.parse::<u32>()
            && number as usize <= self.numbered
        {
            return Some(Var(number - 1));
        }
        let is_named = |&position: &u32| *self.spelled[position as usize] == *name;
        let position = self.positions.find(self.hasher.hash_one(name), is_named)?;
        Some(Var(self.numbered as u32 + position))
    }

    /// The names, in the order of their variables.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Cow<'_, str>> {
        (0..self.len()).map(|index| self.name(Var(index as u32)).unwrap_or_default())
    }

    /// The variable of a name that must be there.
    ///
    /// # Errors
    /// [`Error::UnknownVariable`], with the nearest name that is.
    pub fn require(&self, name: &str) -> Result<Var, Error> {
        let unknown = || Error::UnknownVariable {
            name: name.to_owned(),
            nearest: crate::support::names::nearest(name, &self.spelled),
        };
        self.find(name).ok_or_else(unknown)
    }

    /// The name of a variable, if the table has it.
    pub fn name(&self, var: Var) -> Option<Cow<'_, str>> {
        match var.index().checked_sub(self.numbered) {
            None => Some(var.to_string().into()),
            Some(position) => self.spelled.get(position).map(|name| Cow::from(&**name)),
        }
    }
}
