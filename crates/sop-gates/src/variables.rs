//! Functions of variables as gates: a formula, a circuit, and the products that stand for exclusive variables.

use hashbrown::HashMap;
use sop_core::{
    Circuit, Dnf, Lit, Meter, NodeKind, Stop, Var, Wire,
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

    /// The function of a circuit that adds up only disjoint parts.
    pub fn of_circuit(circuit: &Circuit, meter: &mut Meter) -> Result<Self, Stop> {
        let _lease = meter.lease(8 * circuit.memory_size())?;
        let (mut graph, mut images) = (Graph::new(), Vec::<Ref>::new());
        let image = |images: &[Ref], wire: Wire| images[wire.node()].negated_if(wire.is_negated());
        for (kind, parts) in circuit.nodes() {
            meter.tick(parts.len() + 1)?;
            let args: Vec<Ref> = parts.iter().map(|&part| image(&images, part)).collect();
            images.push(match kind {
                NodeKind::True => Ref::TRUE,
                NodeKind::Variable(var) => graph.push(Op::Input(var.index() as u32), []),
                NodeKind::And => graph.push(Op::And, args),
                NodeKind::Xor => graph.push(Op::Xor, args),
                NodeKind::AtLeast(count) => graph.push(Op::AtLeast(count), args),
                NodeKind::Decision => {
                    let branches = [[args[0], args[1]], [!args[0], args[2]]]
                        .map(|own| graph.push(Op::And, own));
                    graph.or(branches)
                }
                NodeKind::Partition(count) => graph.or(args.into_iter().take(count as usize)),
                _ => graph.or(args),
            });
        }
        Ok(Self { roots: vec![image(&images, circuit.root())], graph })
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
