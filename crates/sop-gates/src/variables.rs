//! Products of variables as gates: those of a formula, and those that stand for exclusive variables.

use hashbrown::HashMap;
use sop_core::{
    Dnf, Lit, Meter, Stop, Var,
    support::{
        collections::{collect, var_at},
        exclusion::Exclusion,
    },
};

use crate::graph::{Functions, Graph, Op, Ref};

/// One node for each input, made when it is first needed.
#[derive(Default)]
struct Inputs(HashMap<Var, Ref>);

impl Inputs {
    fn product(&mut self, literals: &[Lit], graph: &mut Graph) -> Ref {
        let mut node = |literal: &Lit| {
            let input = || graph.push(Op::Input(literal.var().index() as u32), []);
            self.0.entry(literal.var()).or_insert_with(input).negated_if(literal.is_negative())
        };
        let args: Vec<Ref> = literals.iter().map(&mut node).collect();
        match args[..] {
            [] => Ref::TRUE,
            [only] => only,
            _ => graph.push(Op::And, args),
        }
    }
}

impl Functions {
    /// A gate for each product, and one for their sum.
    pub fn of_products(dnf: &Dnf, meter: &mut Meter) -> Result<Self, Stop> {
        let _lease = meter.lease(4 * dnf.memory_size())?;
        let (mut graph, mut inputs) = (Graph::new(), Inputs::default());
        let products = collect(dnf.products().map(|own| inputs.product(own, &mut graph)), meter)?;
        let roots = vec![graph.or(products.into_iter().chain([Ref::FALSE]))];
        Ok(Self { graph, roots })
    }

    /// The same functions of the splits of some exclusive groups, which are independent.
    pub fn over_splits(self, exclusion: &Exclusion, meter: &mut Meter) -> Result<Self, Stop> {
        if exclusion.is_empty() {
            return Ok(self);
        }
        let _lease = meter.lease(2 * self.graph.memory_size())?;
        let (mut graph, mut inputs, mut images) =
            (Graph::new(), Inputs::default(), vec![Ref::TRUE]);
        for node in 1..self.graph.len() {
            meter.tick(self.graph.args(node).len() + 1)?;
            images.push(match self.graph.op(node) {
                Op::Input(input) => {
                    let var = var_at(input as usize);
                    inputs.product(
                        &exclusion.product_of(var).unwrap_or(vec![var.positive()]),
                        &mut graph,
                    )
                }
                op => graph.push(op, self.graph.args(node).iter().map(|arg| arg.of(&images))),
            });
        }
        Ok(Self { graph, roots: self.roots.iter().map(|root| root.of(&images)).collect() })
    }

    /// The variables that the inputs stand for.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.inputs().map(|input| var_at(input as usize))
    }
}
