//! A formula as runs of products of equal length, so that no loop over it has a branch that is hard to predict.

use smallvec::SmallVec;
use sop_core::{Dnf, Lit};

/// Products of one length, which is not 0.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub(super) length: usize,
    pub(super) literals: &'a [Lit],
}

/// Products by increasing length. None is empty or contradictory.
#[derive(Clone, Default)]
pub(super) struct Rows {
    literals: Vec<Lit>,
    /// The length of each run's products, and where its literals end.
    runs: SmallVec<[(u32, u32); 6]>,
    count: usize,
}

/// Calls `body` with a constant where `length` is small, so that its loops over a product are unrolled.
#[inline(always)]
pub(super) fn unrolled<T>(length: usize, mut body: impl FnMut(usize) -> T) -> T {
    match length {
        2 => body(2),
        3 => body(3),
        4 => body(4),
        5 => body(5),
        6 => body(6),
        _ => body(length),
    }
}

impl<'a> Run<'a> {
    #[inline(always)]
    pub(super) fn for_each(self, mut visit: impl FnMut(&'a [Lit])) {
        unrolled(
            self.length,
            #[inline(always)]
            |length| {
                for product in self.literals.chunks_exact(length) {
                    visit(product);
                }
            },
        );
    }
}

impl Rows {
    pub(super) fn new(dnf: &Dnf) -> Self {
        let mut products: Vec<&[Lit]> = dnf.products().collect();
        products.sort_by_key(|product| product.len());
        let mut rows = Self::with_capacity(dnf.literal_count());
        products.into_iter().for_each(|product| rows.push(product));
        rows
    }

    pub(super) fn with_capacity(literals: usize) -> Self {
        Self { literals: Vec::with_capacity(literals), ..Self::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.count
    }

    pub(super) fn literals(&self) -> &[Lit] {
        &self.literals
    }

    pub(super) fn memory_size(&self) -> usize {
        self.literals.capacity() * size_of::<Lit>()
    }

    pub(super) fn runs(&self) -> impl Iterator<Item = Run<'_>> {
        let mut start = 0;
        self.runs.iter().map(move |&(length, end)| {
            let range = std::mem::replace(&mut start, end as usize)..end as usize;
            Run { length: length as usize, literals: &self.literals[range] }
        })
    }

    #[inline(always)]
    pub(super) fn for_each<'a>(&'a self, mut visit: impl FnMut(&'a [Lit])) {
        for run in self.runs() {
            #[allow(clippy::redundant_closure)] // A reference to it would not be inlined.
            run.for_each(
                #[inline(always)]
                |product| visit(product),
            );
        }
    }

    /// Adds a product that is no shorter than the last.
    #[inline]
    pub(super) fn push(&mut self, product: &[Lit]) {
        self.literals.extend_from_slice(product);
        self.end_run(product.len(), 1);
    }

    /// Adds products that are no shorter than the last.
    pub(super) fn append(&mut self, run: Run<'_>) {
        self.literals.extend_from_slice(run.literals);
        self.end_run(run.length, run.literals.len() / run.length);
    }

    /// The same for those that are `wanted`.
    #[inline(always)]
    pub(super) fn append_where(&mut self, run: Run<'_>, mut wanted: impl FnMut(&[Lit]) -> bool) {
        let start = self.literals.len();
        self.literals.resize(start + run.literals.len(), run.literals[0]);
        let room = &mut self.literals[start..];
        let mut kept = 0;
        run.for_each(
            #[inline(always)]
            |product| {
                room[kept * product.len()..][..product.len()].copy_from_slice(product);
                kept += usize::from(wanted(product));
            },
        );
        self.literals.truncate(start + kept * run.length);
        self.end_run(run.length, kept);
    }

    /// Adds the products that have `literal`, without it. They have some other.
    #[inline(always)]
    pub(super) fn append_shortened(&mut self, run: Run<'_>, literal: Lit) {
        let before = self.literals.len();
        run.for_each(
            #[inline(always)]
            |product| {
                if has(product, literal) {
                    // The last literal takes the place of the one that goes.
                    let last = product.len() - 1;
                    let stand_in =
                        |&other: &Lit| if other == literal { product[last] } else { other };
                    self.literals.extend(product[..last].iter().map(stand_in));
                }
            },
        );
        self.end_run(run.length - 1, (self.literals.len() - before) / (run.length - 1));
    }

    /// A copy of the products that are `wanted`.
    #[inline(always)]
    pub(super) fn filtered(&self, mut wanted: impl FnMut(&[Lit]) -> bool) -> Self {
        let mut kept = Self::with_capacity(self.literals.len());
        for run in self.runs() {
            #[allow(clippy::redundant_closure)] // As above.
            kept.append_where(
                run,
                #[inline(always)]
                |product| wanted(product),
            );
        }
        kept
    }

    #[inline]
    fn end_run(&mut self, length: usize, added: usize) {
        self.count += added;
        let end = self.literals.len() as u32;
        match self.runs.last_mut() {
            Some(last) if last.0 as usize == length => last.1 = end,
            _ if added > 0 => self.runs.push((length as u32, end)),
            _ => {}
        }
    }
}

#[inline(always)]
pub(super) fn has(product: &[Lit], literal: Lit) -> bool {
    product.iter().fold(false, |found, &other| found | (other == literal))
}
