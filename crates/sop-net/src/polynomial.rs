//! The reliability of a network whose parts all work with one probability, as a polynomial in that.

use num_bigint::{BigInt, BigUint};
use sop_core::{Budget, Error, Meter, Stop};

use crate::{
    Network,
    branch::{self, Shape, Tuning},
    directed,
    graph::Graph,
};

/// So many bits of a large number take one unit of work to add.
const BITS_PER_WORK: usize = 4096;

/// The reliability R(p) of a network in which each of the m parts works with probability p. The parts are the links,
/// and the nodes that can fail.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReliabilityPolynomial {
    working_states: Vec<BigUint>,
    coefficients: Vec<BigInt>,
}

impl ReliabilityPolynomial {
    /// For each k from 0 to m, the number N(k) of sets of k parts with which alone the network works. R(p) is the
    /// sum of N(k) p^k (1 - p)^(m - k).
    pub fn working_states(&self) -> &[BigUint] {
        &self.working_states
    }

    /// For each k from 0 to m, the coefficient of p^k. Their signs differ, so a sum in floating point loses all
    /// digits where one over [the working states](Self::working_states) loses none.
    pub fn coefficients(&self) -> &[BigInt] {
        &self.coefficients
    }

    fn new(working_states: Vec<BigUint>, meter: &mut Meter) -> Result<Self, Stop> {
        // Horner's rule in 1 - p.
        let mut coefficients: Vec<BigInt> = Vec::new();
        for count in &working_states {
            meter.tick(coefficients.len() * (1 + working_states.len() / BITS_PER_WORK))?;
            coefficients.push(count.clone().into());
            for power in (1..coefficients.len()).rev() {
                let (lower, own) = coefficients.split_at_mut(power);
                own[0] -= &lower[power - 1];
            }
        }
        Ok(Self { working_states, coefficients })
    }
}

impl Network {
    /// Its reliability polynomial, with exact coefficients. It needs no probabilities, and reads none.
    ///
    /// ```
    /// use sop_core::Budget;
    /// use sop_net::Network;
    ///
    /// let mut triangle = Network::new();
    /// for (a, b) in [("a", "b"), ("b", "c"), ("c", "a")] {
    ///     triangle.declare_link(a, b, false, None)?;
    /// }
    /// triangle.set_all_terminals();
    /// let polynomial = triangle.reliability_polynomial(&Budget::new())?;
    /// assert_eq!(polynomial.coefficients(), [0, 0, 3, -2].map(Into::into));
    /// # Ok::<(), sop_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] if the terminals are not set, or the limit that ended the work.
    pub fn reliability_polynomial(&self, budget: &Budget) -> Result<ReliabilityPolynomial, Error> {
        let meter = &mut Meter::start(budget);
        let parts = self.names().len();
        // No count reaches 2 to the number of parts plus one, so that many bits hold each.
        let digit_words = (parts + 1).div_ceil(32);
        let digit_bits = 32 * digit_words;
        let _lease = meter.lease((parts + 1).saturating_mul(digit_bits))?;
        let all = self.count_working_states(digit_bits, meter)?.to_u32_digits();
        let mut counts: Vec<_> = all.chunks(digit_words).map(BigUint::from_slice).collect();
        counts.resize(parts + 1, BigUint::ZERO);
        Ok(ReliabilityPolynomial::new(counts, meter)?)
    }

    /// The counts as the digits of one number.
    fn count_working_states(&self, digit_bits: usize, meter: &mut Meter) -> Result<BigUint, Error> {
        let (graph, mut needed) = Graph::of(self, &self.demand()?, meter)?;
        let Some(blocks) = directed::blocks(graph, &mut needed, meter)? else {
            return Ok(BigUint::ZERO);
        };
        let x = BigUint::from(1_u8) << digit_bits;
        let mut all = BigUint::from(1_u8);
        let needed = needed.into_iter().flatten().count();
        let mut idle = self.names().len() - needed;
        for block in blocks {
            let (shape, has_variable) = Shape::of(&block.map(|part| part.is_some()));
            idle -= has_variable.iter().filter(|&&has_variable| has_variable).count();
            all *= branch::count(&shape, &has_variable, &x, Tuning::USUAL, meter)?;
            meter.tick(all.bits() as usize / BITS_PER_WORK)?;
        }
        // A part outside the blocks may work or not.
        for _ in 0..idle {
            meter.tick(1 + all.bits() as usize / BITS_PER_WORK)?;
            all += &all << digit_bits;
        }
        Ok(all << (needed * digit_bits))
    }
}
