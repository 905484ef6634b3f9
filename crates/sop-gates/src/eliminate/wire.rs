//! One case as functions in a circuit.

use sop_core::{CircuitBuilder, Lease, Meter, Stop, Wire};

use super::{
    contract::{Algebra, Contraction, by_value},
    factors::Factors,
    join::Join,
    plan::Shape,
};

struct Wiring<'a> {
    inputs: &'a [Wire],
    builder: &'a mut CircuitBuilder,
    lease: Lease,
}

impl Algebra for Wiring<'_> {
    type Entries = Vec<Wire>;

    fn input(&mut self, input: u32) -> Vec<Wire> {
        let wire = self.inputs[input as usize];
        vec![!wire, wire]
    }

    fn constants(&mut self, values: &[bool]) -> Vec<Wire> {
        values.iter().map(|&value| if value { Wire::TRUE } else { Wire::FALSE }).collect()
    }

    fn join(
        &mut self,
        join: &Join,
        [a, b]: [&Vec<Wire>; 2],
        meter: &mut Meter,
    ) -> Result<Vec<Wire>, Stop> {
        let mut products = Vec::new();
        let entry = |[from_a, from_b]: [usize; 2], terms: &[[usize; 2]], meter: &mut Meter| {
            meter.tick(2 * terms.len())?;
            self.lease.resize(self.builder.memory_size() + (4 << join.axes.len()))?;
            products.extend(
                terms
                    .iter()
                    .map(|term| self.builder.both(a[from_a + term[0]], b[from_b + term[1]])),
            );
            Ok(self.builder.disjoint_sum(products.drain(..)))
        };
        join.run(entry, meter)
    }
}

/// The functions that the case holds and the root is false, and that it holds and the root is true.
pub(super) fn wires(
    factors: &Factors,
    shape: &Shape,
    inputs: &[Wire],
    builder: &mut CircuitBuilder,
    meter: &mut Meter,
) -> Result<[Wire; 2], Stop> {
    let algebra = &mut Wiring { inputs, builder, lease: meter.empty_lease() };
    let entries = Contraction { factors, algebra, meter }.run(shape)?;
    let literal = |&(input, value): &(u32, bool)| {
        if value { inputs[input as usize] } else { !inputs[input as usize] }
    };
    let known = builder.and(factors.known.iter().map(literal));
    Ok(by_value(factors, &entries, Wire::FALSE).map(|side| builder.both(known, side)))
}
