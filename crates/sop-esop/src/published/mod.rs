//! Pivotal decomposition as the papers give it: one walk over the tree, and two ways to hold the
//! formula at its current node.

mod bit_matrix;
mod heuristic;
mod probability;
mod products;
mod sparse_matrix;
mod walk;

use sop_core::{Dnf, Lit, Meter, Stop};

use crate::Method;
use bit_matrix::BitMatrix;
pub(crate) use probability::solve;
pub use products::DisjointProducts;
use sparse_matrix::SparseMatrix;

/// What to do with the formula at a node.
#[derive(Clone, Copy, Debug)]
enum Rule {
    /// It has the empty product (satisfaction), or no product (falsification).
    Constant(bool),
    /// Try the literal, and then its negation. For a unit product or a common factor, the value
    /// under the literal is known beforehand.
    Pivot(Lit, Option<bool>),
}

/// A formula under a stack of assumptions.
trait Matrix: Send + Sync {
    fn rule(&mut self, meter: &mut Meter) -> Result<Rule, Stop>;
    /// Makes a literal true. After a stop, the matrix is good for nothing.
    fn assume(&mut self, literal: Lit, meter: &mut Meter) -> Result<(), Stop>;
    /// Takes back the last assumption, which was `literal`.
    fn retract(&mut self, literal: Lit, meter: &mut Meter) -> Result<(), Stop>;
}

fn matrix(method: Method, dnf: &Dnf, meter: &mut Meter) -> Result<Box<dyn Matrix>, Stop> {
    let matrix: Box<dyn Matrix> = match method {
        Method::BitMatrix => Box::new(BitMatrix::new(dnf, meter)?),
        Method::SparseMatrix | Method::Tuned => Box::new(SparseMatrix::new(dnf, meter)?),
    };
    meter.enter("searching");
    Ok(matrix)
}
