//! Checks that the minimal cut sets of each tree named, fed to the engines for sums of products,
//! give that tree's probability. The trees must have no negation.

use std::error::Error;

use soprel::{BddEngine, Budget, Formula, IdaEngine, ProbabilityEngine, TreeEngine};

fn main() -> Result<(), Box<dyn Error>> {
    let budget = &Budget::new();
    for path in std::env::args().skip(1) {
        let tree = soprel::io::read_model(&path)?.build()?;
        for top in tree.tops() {
            let expected = TreeEngine::new().solve_top(top, budget)?.solution().exact()?.value();
            let dnf =
                TreeEngine::new().minimal_cut_sets(top, budget)?.to_dnf(usize::MAX, budget)?;
            let formula =
                Formula::from_parts(dnf, tree.names().clone(), tree.probabilities().clone())?;
            for engine in [&BddEngine::new() as &dyn ProbabilityEngine, &IdaEngine::new()] {
                let found = formula.solve(engine, budget)?.exact()?.value();
                if (found - expected).abs() > 1e-12 * expected {
                    return Err(format!(
                        "{path}: {} gives {found}, the tree {expected}",
                        engine.name()
                    )
                    .into());
                }
            }
        }
    }
    Ok(())
}
