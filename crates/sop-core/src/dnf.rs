//! The sum of products and its storage.

use std::{convert::Infallible, fmt};

use crate::{Error, Lit};

/// A sum of products: a formula in disjunctive normal form.
///
/// Products stay in the order in which they were added. Within one, the literals are sorted and
/// each appears once. A formula with no product is false, and the empty product is true.
/// Duplicate, absorbed and contradictory products are allowed; [`Dnf::normalized`] removes them.
///
/// All products share one array, at four bytes a literal and eight a product.
///
/// ```
/// let dnf = sop_core::Dnf::from_signed([vec![2, 1], vec![-1, 3, 4]])?;
/// assert_eq!(format!("{dnf:?}"), "[[1, 2], [-1, 3, 4]]");
/// assert_eq!((dnf.len(), dnf.var_count(), dnf.literal_count()), (2, 4, 5));
/// # Ok::<(), sop_core::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Dnf {
    literals: Vec<Lit>,
    ends: Vec<usize>,
    var_count: usize,
    has_negation: bool,
}

impl Dnf {
    /// The formula with no product.
    pub fn new() -> Self {
        Self::default()
    }

    /// The formula with no product, with room for so many products and literals in all.
    ///
    /// The room is a hint, ignored when it cannot be had.
    pub fn with_capacity(products: usize, literals: usize) -> Self {
        let mut dnf = Self::new();
        let _ = dnf.ends.try_reserve_exact(products);
        let _ = dnf.literals.try_reserve_exact(literals);
        dnf
    }

    /// A formula from products of DIMACS numbers; see [`Lit::from_signed`].
    ///
    /// # Errors
    /// [`Error::InvalidLiteral`] for a number that is no literal.
    pub fn from_signed<P: IntoIterator<Item = i32>>(
        products: impl IntoIterator<Item = P>,
    ) -> Result<Self, Error> {
        let mut dnf = Self::new();
        for product in products {
            dnf.try_push(product.into_iter().map(Lit::from_signed))?;
        }
        Ok(dnf)
    }

    /// Adds a product.
    #[inline]
    pub fn push(&mut self, product: impl IntoIterator<Item = Lit>) {
        let Ok(()) = self.try_push(product.into_iter().map(Ok::<_, Infallible>));
    }

    /// Adds a product whose literals may fail to arrive, as a parser's do.
    ///
    /// # Errors
    /// The first error among the literals. The formula is then unchanged.
    #[doc(hidden)]
    #[inline]
    pub fn try_push<E>(
        &mut self,
        product: impl IntoIterator<Item = Result<Lit, E>>,
    ) -> Result<(), E> {
        let start = self.literal_count();
        let (mut is_ascending, mut lowest_next, mut signs) = (true, 0, 0);
        for literal in product {
            let literal = literal.inspect_err(|_| self.literals.truncate(start))?;
            is_ascending &= literal.0 >= lowest_next;
            (lowest_next, signs) = (literal.0 + 1, signs | literal.0);
            self.literals.push(literal);
        }
        self.has_negation |= signs & 1 == 1;
        if !is_ascending {
            self.sort_tail(start);
        }
        if let Some(last) = self.literals[start..].last() {
            self.var_count = self.var_count.max(last.var().index() + 1);
        }
        self.ends.push(self.literals.len());
        Ok(())
    }

    fn sort_tail(&mut self, start: usize) {
        let tail = &mut self.literals[start..];
        tail.sort_unstable();
        let mut kept = 1;
        for next in 1..tail.len() {
            if tail[next] != tail[kept - 1] {
                tail[kept] = tail[next];
                kept += 1;
            }
        }
        self.literals.truncate(start + kept);
    }

    /// The number of products.
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there is no product.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// One more than the highest variable index in any product.
    #[inline]
    pub fn var_count(&self) -> usize {
        self.var_count
    }

    /// Whether any product has a negative literal.
    #[inline]
    pub fn has_negation(&self) -> bool {
        self.has_negation
    }

    /// The number of literals in all products together.
    #[inline]
    pub fn literal_count(&self) -> usize {
        self.ends.last().copied().unwrap_or(0)
    }

    /// The product at a position, if there is one.
    #[inline]
    pub fn get(&self, index: usize) -> Option<&[Lit]> {
        (index < self.len()).then(|| &self[index])
    }

    /// The products, in order.
    #[inline]
    pub fn products(&self) -> impl ExactSizeIterator<Item = &[Lit]> + Clone {
        let mut start = 0;
        self.ends.iter().map(move |&end| &self.literals[std::mem::replace(&mut start, end)..end])
    }

    /// The memory that the products take, in bytes.
    pub fn memory_size(&self) -> usize {
        size_of_val(&self.literals[..]) + size_of_val(&self.ends[..])
    }

    pub(crate) fn all_literals(&self) -> &[Lit] {
        &self.literals
    }
}

/// The product at a position. Like a slice, it panics past the end; [`Dnf::get`] does not.
impl std::ops::Index<usize> for Dnf {
    type Output = [Lit];

    #[inline]
    fn index(&self, index: usize) -> &[Lit] {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.literals[start..self.ends[index]]
    }
}

impl<P: IntoIterator<Item = Lit>> Extend<P> for Dnf {
    fn extend<I: IntoIterator<Item = P>>(&mut self, products: I) {
        products.into_iter().for_each(|product| self.push(product));
    }
}

impl<P: IntoIterator<Item = Lit>> FromIterator<P> for Dnf {
    fn from_iter<I: IntoIterator<Item = P>>(products: I) -> Self {
        let mut dnf = Self::new();
        dnf.extend(products);
        dnf
    }
}

impl fmt::Debug for Dnf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.products()).finish()
    }
}

/// Whether a product of a [`Dnf`] holds a variable and its negation.
#[inline]
pub fn is_contradictory(product: &[Lit]) -> bool {
    product.windows(2).any(|pair| pair[0] == !pair[1])
}
