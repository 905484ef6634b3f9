//! From a sum of products to gates, and back.

use sop_bdd::support::fold_factorized;
use sop_core::{
    Dnf, Lit, Meter, Stop,
    support::{
        collections::{collect, var_at},
        precise::PreciseProbability,
    },
};

use crate::{
    graph::{Functions, Graph, Op, Ref, Weighted},
    rewrite::{Rewritings, rewritten},
};

/// The gates of a formula that has no contradictory product. The inputs are its variables.
///
/// A long list with structure shrinks most by the factorization in one order of the variables. On a sparse
/// one, that order makes gates which tie distant products together, and elimination then costs some 30 times
/// more. So there each product is a gate, and rewriting will take out the factors that neighbours have in common.
pub(crate) fn factorized(dnf: &Dnf, meter: &mut Meter) -> Result<Functions, Stop> {
    let mut graph = Graph::new();
    let inputs: Vec<Ref> =
        (0..dnf.var_count() as u32).map(|var| graph.push(Op::Input(var), [])).collect();
    let input = |literal: Lit| inputs[literal.var().index()].negated_if(literal.is_negative());
    let step = |literal: Lit, with: Ref, without: Ref| {
        let product = graph.push(Op::And, [input(literal), with]);
        graph.or([product, without])
    };
    let root = match fold_factorized(dnf, Ref::TRUE, step, meter)? {
        Some(root) => root,
        None => {
            let gate = |product: &[Lit]| graph.push(Op::And, product.iter().copied().map(input));
            let products = collect(dnf.products().map(gate), meter)?;
            graph.or(products)
        }
    };
    let _lease = meter.lease(graph.memory_size())?;
    graph.extract(&[root], |_| None, meter)
}

/// The same, rewritten.
pub(crate) fn as_gates(dnf: &Dnf, meter: &mut Meter) -> Result<Functions, Stop> {
    let Functions { graph, roots } = rewritten(&factorized(dnf, meter)?, Rewritings::ALL, meter)?;
    graph.extract(&roots, |_| None, meter)
}

/// The same over the variables that it uses, given the weights of all.
pub(crate) fn weighted(
    dnf: &Dnf,
    weights: &[PreciseProbability],
    meter: &mut Meter,
) -> Result<Weighted, Stop> {
    let (function, variables) = as_gates(dnf, meter)?.renumbered(meter)?;
    Ok(Weighted { function, weights: variables.iter().map(|&var| weights[var as usize]).collect() })
}

/// What a function comes to when it is multiplied out. It is infinite if that would need more than and and or.
#[derive(Clone, Copy)]
pub(crate) struct Expansion {
    pub(crate) products: f64,
    pub(crate) literals: f64,
}

/// That of the first root, and that of its negation.
pub(crate) fn expansions(functions: &Functions, meter: &mut Meter) -> Result<[Expansion; 2], Stop> {
    const TRUE: Expansion = Expansion { products: 1.0, literals: 0.0 };
    const FALSE: Expansion = Expansion { products: 0.0, literals: 0.0 };
    let graph = &functions.graph;
    // For both signs of every node.
    let mut all = vec![TRUE, FALSE];
    for node in 1..graph.len() {
        let args = graph.args(node);
        meter.tick(args.len() + 1)?;
        let product = |a: Expansion, b: Expansion| Expansion {
            products: a.products * b.products,
            literals: a.literals * b.products + b.literals * a.products,
        };
        let sum = |a: Expansion, b: Expansion| Expansion {
            products: a.products + b.products,
            literals: a.literals + b.literals,
        };
        all.extend(match graph.op(node) {
            Op::Input(_) => [Expansion { products: 1.0, literals: 1.0 }; 2],
            Op::True | Op::And => [
                args.iter().map(|arg| all[arg.index()]).fold(TRUE, product),
                args.iter().map(|&arg| all[(!arg).index()]).fold(FALSE, sum),
            ],
            Op::AtLeast(_) | Op::Xor => {
                [Expansion { products: f64::INFINITY, literals: f64::INFINITY }; 2]
            }
        });
    }
    Ok([functions.roots[0], !functions.roots[0]].map(|root| all[root.index()]))
}

/// A product under way: its literals so far, and a list of the nodes that it must still take in.
#[derive(Clone, Copy)]
struct Partial {
    literal_count: usize,
    /// The position in `needs` of the head of that list.
    next_need: Option<usize>,
}

/// The products of a function whose [`Expansion`] is finite. Its inputs are the variables.
pub(crate) fn multiplied_out(graph: &Graph, root: Ref, meter: &mut Meter) -> Result<Dnf, Stop> {
    let mut dnf = Dnf::new();
    let mut literals = Vec::new();
    // Linked lists that share their tails, so that going back to an alternative copies nothing.
    let mut needs: Vec<(Ref, Option<usize>)> = Vec::new();
    let mut alternatives = vec![(root, Partial { literal_count: 0, next_need: None }, 0)];
    while let Some((mut holds, mut partial, need_count)) = alternatives.pop() {
        literals.truncate(partial.literal_count);
        needs.truncate(need_count);
        loop {
            let args = graph.args(holds.node());
            meter.tick(args.len() + 1)?;
            if let Op::Input(input) = graph.op(holds.node()) {
                let var = var_at(input as usize);
                literals.push(if holds.is_negated() { var.negative() } else { var.positive() });
            } else if holds.is_negated() {
                partial.literal_count = literals.len();
                alternatives.extend(args.iter().rev().map(|&arg| (!arg, partial, needs.len())));
                break;
            }
            for &arg in args {
                needs.push((arg, partial.next_need));
                partial.next_need = Some(needs.len() - 1);
            }
            let Some(next) = partial.next_need else {
                dnf.push(literals.iter().copied());
                break;
            };
            (holds, partial.next_need) = needs[next];
        }
    }
    Ok(dnf)
}
