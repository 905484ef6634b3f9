//! Functions that are made from another by replacing some of its inputs.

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

impl Graph {
    /// Adds a copy of each of the first `count` nodes that depends on an input for which `replacement` gives
    /// something, and returns what has become of each node.
    fn substitute(
        &mut self,
        count: usize,
        mut replacement: impl FnMut(&mut Self, Var) -> Option<Ref>,
        meter: &mut Meter,
    ) -> Result<Vec<Ref>, Stop> {
        let _lease = meter.lease(3 * self.memory_size())?;
        let mut images = Vec::with_capacity(count);
        for node in 0..count {
            meter.tick(self.args(node).len() + 1)?;
            let args: Vec<Ref> = self.args(node).iter().map(|arg| arg.of(&images)).collect();
            let image = match self.op(node) {
                Op::Input(input) => replacement(self, var_at(input as usize)),
                op => (args != self.args(node)).then(|| self.push(op, args)),
            };
            images.push(image.unwrap_or(Ref::to(node)));
        }
        Ok(images)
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
    pub fn over_splits(mut self, exclusion: &Exclusion, meter: &mut Meter) -> Result<Self, Stop> {
        if exclusion.is_empty() {
            return Ok(self);
        }
        let mut splits = Inputs::default();
        let product =
            |graph: &mut Graph, var| Some(splits.product(&exclusion.product_of(var)?, graph));
        let images = self.graph.substitute(self.graph.len(), product, meter)?;
        let roots: Vec<Ref> = self.roots.iter().map(|root| root.of(&images)).collect();
        self.graph.extract(&roots, |_| None, meter)
    }

    /// That the first root becomes true when some inputs go from one state to another. A state gives those inputs'
    /// values, and nothing for the others.
    pub fn crossing(
        &self,
        states: [&dyn Fn(Var) -> Option<bool>; 2],
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut graph = self.graph.clone();
        let mut root_in = |state: &dyn Fn(Var) -> Option<bool>| {
            let images = graph.substitute(
                self.graph.len(),
                |_, var| state(var).map(Ref::constant),
                meter,
            )?;
            Ok(self.roots[0].of(&images))
        };
        let (before, after) = (root_in(states[0])?, root_in(states[1])?);
        let root = graph.push(Op::And, [!before, after]);
        graph.extract(&[root], |_| None, meter)
    }

    /// The variables that the inputs stand for.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.inputs().map(|input| var_at(input as usize))
    }
}
