//! The engine and its settings.

use sop_core::{
    Budget, Dnf, Error, Meter, Probabilities, ProbabilityEngine, Solution, Stop,
    support::{bounds::stopped_solution, simplify::Dense},
};

use crate::{
    DisjointSum, Order, Terms,
    layout::Layout,
    order,
    row::{Words, with_words},
    sequence::Sequence,
    walk::Method,
    weigh::{self, Weighed},
};

/// Rewrites a formula as a sum of disjoint products, by one of four methods.
///
/// Each product is made disjoint from those before it, so the [`Order`] changes the number of
/// terms. That number is the size that the engine reports. Time is at least quadratic in the number
/// of products.
#[derive(Clone, Debug)]
pub struct SdpEngine {
    method: Method,
    order: Order,
    search_work: u64,
}

impl SdpEngine {
    /// Abraham's method, which inverts single variables only, in [`Order::Auto`].
    pub fn abraham() -> Self {
        Self { method: Method::Abraham, order: Order::Auto, search_work: 0 }
    }

    /// Heidtmann's method, which inverts groups of variables, in [`Order::Auto`].
    pub fn kdh() -> Self {
        Self { method: Method::Kdh, ..Self::abraham() }
    }

    /// The disjunction approach, in [`Order::Auto`]. It is usually the fastest of the four.
    pub fn da() -> Self {
        Self { method: Method::Da, ..Self::abraham() }
    }

    /// The disjunction approach in [`Order::Ppm`]. It usually gives the fewest terms.
    pub fn soda() -> Self {
        Self::da().with_order(Order::Ppm)
    }

    /// Chooses the order of the products.
    #[must_use]
    pub fn with_order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// Spends up to this much counted work on moving products to where they give fewer terms. The
    /// default is 0, and 10^9 takes a second or two. The result is never worse than without it.
    #[must_use]
    pub fn with_order_search(self, work: u64) -> Self {
        Self { search_work: work, ..self }
    }

    /// The products in the order in which this engine takes them, without contradictory ones. With
    /// [`Order::Input`], that order can be used again without its cost.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn ordered(&self, dnf: &Dnf, budget: &Budget) -> Result<Dnf, Stop> {
        let meter = &mut Meter::start(budget);
        let dense = Dense::new(dnf, meter)?;
        let layout = Layout::new(&dense, meter)?;
        with_words!(layout.bits(), W => {
            let Sequence::<W> { layout, rows, .. } = self.sequence(&dense, layout, meter)?;
            let mut ordered = Dnf::new();
            for row in &rows {
                meter.tick(row.len() + row.words().len())?;
                ordered.push(layout.literals(row));
            }
            Ok(ordered)
        })
    }

    /// The whole sum of disjoint products, which is equivalent to `dnf`.
    ///
    /// # Errors
    /// The limit that ended the work.
    pub fn disjoint_sum(&self, dnf: &Dnf, budget: &Budget) -> Result<DisjointSum, Stop> {
        let meter = &mut Meter::start(budget);
        let _lease = meter.lease(dnf.memory_size())?;
        let dense = Dense::new(dnf, meter)?;
        let layout = Layout::new(&dense, meter)?;
        let terms = with_words!(layout.bits(), W => {
            self.sequence::<W>(&dense, layout, meter)?.all_terms(meter)?
        });
        Ok(DisjointSum::new(terms, dnf.clone()))
    }

    /// The same terms in the same order, found one at a time on the calling thread and not stored.
    ///
    /// # Errors
    /// The limit that ended the ordering. The budget goes on to cover the iteration.
    pub fn terms(&self, dnf: &Dnf, budget: &Budget) -> Result<Terms, Stop> {
        let mut meter = Meter::start(budget);
        let dense = Dense::new(dnf, &mut meter)?;
        let layout = Layout::new(&dense, &mut meter)?;
        with_words!(layout.bits(), W => {
            Ok(Terms::new(self.sequence::<W>(&dense, layout, &mut meter)?, meter))
        })
    }

    fn sequence<W: Words>(
        &self,
        dense: &Dense<'_>,
        layout: Layout,
        meter: &mut Meter,
    ) -> Result<Sequence<W>, Stop> {
        meter.enter("ordering the products");
        let (mut rows, _lease) = layout.rows(dense.dnf(), meter)?;
        order::arrange(&mut rows, self.order, self.method, layout.has_both_signs, meter)?;
        if self.search_work > 0 {
            meter.enter("searching for a better order");
            order::search(&mut rows, self.method, layout.has_both_signs, self.search_work, meter)?;
        }
        meter.enter("making the products disjoint");
        Ok(Sequence { layout, rows, method: self.method, _lease })
    }

    fn weigh(
        &self,
        dnf: &Dnf,
        probabilities: &Probabilities,
        meter: &mut Meter,
    ) -> Result<(Weighed, u64), Error> {
        let dense = Dense::new(dnf, meter)?;
        let layout = Layout::new(&dense, meter)?;
        let weights = layout.weights(probabilities, meter)?;
        with_words!(layout.bits(), W => {
            weigh::all_terms(&self.sequence::<W>(&dense, layout, meter)?, &weights, meter)
        })
    }
}

impl ProbabilityEngine for SdpEngine {
    fn name(&self) -> &'static str {
        match self.method {
            Method::Abraham => "abraham",
            Method::Kdh => "kdh",
            Method::Da if self.order == Order::Ppm => "soda",
            Method::Da => "da",
        }
    }

    fn solve(
        &self,
        dnf: &Dnf,
        probabilities: &Probabilities,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        let name = self.name();
        match self.weigh(dnf, probabilities, &mut Meter::start(budget)) {
            Ok((Weighed::Whole(sides), size)) => {
                Ok(Solution::finished(name, sides.rounded(), size))
            }
            Ok((Weighed::Partly(stop, bounds), size)) => {
                let quick = stopped_solution(name, stop.into(), dnf, probabilities, size)?;
                Ok(Solution::stopped(name, stop, bounds.intersection(quick.bounds())?, size))
            }
            Err(error) => stopped_solution(name, error, dnf, probabilities, 0),
        }
    }
}
