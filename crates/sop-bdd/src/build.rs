//! Building the BDD of a formula in a given order. The work can be paused and taken up again.

use bitvec::bitvec;
use sop_core::{
    CircuitBuilder, Dnf, Lease, Meter, Stop, Var, Wire, staged::Compiled,
    support::precise::PreciseProbability,
};

use crate::{
    factorize::Factorized,
    kernel::{Edge, Kernel, Node},
    tuning::Tuning,
};

/// What is being converted, one node or one product at a time.
enum Source<'a> {
    Factorized(Factorized),
    /// The products as they are, and the level of each variable.
    Plain(&'a Dnf, Vec<u32>),
}

/// A BDD under construction.
pub(crate) struct Build<'a> {
    source: Source<'a>,
    order: Vec<Var>,
    kernel: Kernel,
    /// The BDD of each node converted so far, or of the sum of the first so many products.
    images: Vec<Edge>,
    _lease: Lease,
}

/// A finished BDD.
#[derive(Debug)]
pub struct Diagram {
    pub(crate) kernel: Kernel,
    pub(crate) root: Edge,
    /// The variable of each level.
    pub(crate) order: Vec<Var>,
}

impl Compiled for Diagram {
    fn wire(
        &self,
        inputs: &[Wire],
        builder: &mut CircuitBuilder,
        meter: &mut Meter,
    ) -> Result<Wire, Stop> {
        self.kernel.wire(
            self.root,
            |_, level| inputs[self.order[level as usize].index()],
            builder,
            meter,
        )
    }
}

impl Diagram {
    /// The probability given that of each variable, and the number of decision nodes.
    pub fn probability(
        &self,
        weights: &[PreciseProbability],
        meter: &mut Meter,
    ) -> Result<(PreciseProbability, u64), Stop> {
        let live = self.kernel.reachable(&[self.root], meter)?;
        let weight = |level: u32| weights[self.order[level as usize].index()];
        let probability = self.kernel.probabilities(&[self.root], &live, weight, meter)?[0];
        Ok((probability, live.len() as u64 - 1))
    }

    pub(crate) fn sift(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let roots = std::slice::from_mut(&mut self.root);
        let old_levels = self.kernel.sift(roots, self.order.len(), meter)?;
        self.order = old_levels.iter().map(|&level| self.order[level as usize]).collect();
        Ok(())
    }
}

impl<'a> Build<'a> {
    /// `dnf` has no contradictory product, and `order` is a permutation of at least its variables.
    pub(crate) fn new(
        dnf: &'a Dnf,
        order: Vec<Var>,
        factorize: bool,
        tuning: Tuning,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let source = if factorize {
            Source::Factorized(Factorized::new(dnf, &order, meter)?)
        } else {
            let mut levels = vec![0; order.len()];
            (0..).zip(&order).for_each(|(level, var)| levels[var.index()] = level);
            Source::Plain(dnf, levels)
        };
        let first = if factorize { Edge::TRUE } else { Edge::FALSE };
        let lease = meter.lease(5 * source.step_count() + 20 * order.len())?;
        let mut images = Vec::with_capacity(source.step_count());
        images.push(first);
        Ok(Self { source, order, kernel: Kernel::new(tuning, meter), images, _lease: lease })
    }

    /// The size of the source. Between orders of one formula, it hints at which will be cheaper.
    pub(crate) fn step_count(&self) -> usize {
        self.source.step_count()
    }

    /// Converts everything.
    pub(crate) fn run(mut self, meter: &mut Meter) -> Result<Diagram, Stop> {
        self.advance(u64::MAX, meter)?;
        Ok(self.finish())
    }

    /// Converts until all is done, which it reports, or until `work` more units are spent. After
    /// that or after a stop, a later call goes on from the same place.
    pub(crate) fn advance(&mut self, work: u64, meter: &mut Meter) -> Result<bool, Stop> {
        meter.enter("building the BDD");
        let pause_at = meter.work().saturating_add(work);
        while self.images.len() < self.step_count() {
            if meter.work() >= pause_at {
                return Ok(false);
            }
            if self.kernel.is_due_for_collection() {
                self.forget_unneeded();
                self.kernel.collect(&mut self.images, meter)?;
            }
            let mut image = self.next_image(meter);
            if image == Err(Stop::Memory) {
                self.forget_unneeded();
                if self.kernel.reclaim(&mut self.images, meter)? {
                    image = self.next_image(meter);
                }
            }
            self.images.push(image?);
        }
        Ok(true)
    }

    /// The result, once [`Build::advance`] has reported that all is done.
    pub(crate) fn finish(mut self) -> Diagram {
        let root = match &self.source {
            Source::Factorized(formula) => formula.root.image(&self.images),
            Source::Plain(..) => self.images[self.images.len() - 1],
        };
        self.kernel.release_spare();
        Diagram { kernel: self.kernel, root, order: self.order }
    }

    #[inline]
    fn next_image(&mut self, meter: &mut Meter) -> Result<Edge, Stop> {
        let Self { source, kernel, images, .. } = self;
        meter.tick(1)?;
        match source {
            Source::Factorized(formula) => {
                let Node { level: position, low, high } = formula.nodes()[images.len()];
                let (level, is_negative) = formula.literals[position as usize];
                // The other products may begin with this variable's other sign.
                let (when_false, when_true) = kernel.cofactors(low.image(images), level);
                let others = if is_negative { when_false } else { when_true };
                let either = kernel.or(others, high.image(images), meter)?;
                let (low, high) =
                    if is_negative { (either, when_true) } else { (when_false, either) };
                kernel.branch(level, low, high, meter)
            }
            Source::Plain(dnf, levels) => {
                let product = dnf[images.len() - 1].iter();
                let mut literals: Vec<_> =
                    product.map(|lit| (levels[lit.var().index()], lit.is_negative())).collect();
                meter.tick(literals.len())?;
                literals.sort_unstable();
                let cube =
                    literals.iter().try_rfold(Edge::TRUE, |rest, &(level, is_negative)| {
                        let (low, high) =
                            if is_negative { (rest, Edge::FALSE) } else { (Edge::FALSE, rest) };
                        kernel.branch(level, low, high, meter)
                    })?;
                kernel.or(images[images.len() - 1], cube, meter)
            }
        }
    }

    /// Lets go of the images that no later step reads, so that collection can free their nodes.
    fn forget_unneeded(&mut self) {
        let done = self.images.len();
        let mut is_needed = bitvec![0; self.step_count()];
        match &self.source {
            Source::Factorized(formula) => {
                let children =
                    formula.nodes()[done..].iter().flat_map(|node| [node.low, node.high]);
                children.for_each(|child| is_needed.set(child.index(), true));
            }
            Source::Plain(..) => is_needed.set(done - 1, true),
        }
        for (image, _) in self.images.iter_mut().zip(is_needed).filter(|&(_, is_needed)| !is_needed)
        {
            *image = Edge::TRUE;
        }
    }
}

impl Source<'_> {
    fn step_count(&self) -> usize {
        match self {
            Self::Factorized(formula) => formula.nodes().len(),
            Self::Plain(dnf, _) => dnf.len() + 1,
        }
    }
}
