//! Solves each Open-PSA file named with every event at 0 or 1 moved to 0.01, so that nothing folds away.

use std::{
    error::Error,
    time::{Duration, Instant},
};

use soprel::{Budget, Probability, TreeEngine};

fn main() -> Result<(), Box<dyn Error>> {
    println!(
        "| model | events moved | sequences | exact | widest bounds | seconds |\n|---|--:|--:|--:|--:|--:|"
    );
    for path in std::env::args().skip(1) {
        let (mut tree, started) = (soprel::io::read_model(&path)?.build()?, Instant::now());
        let certain: Vec<_> = tree
            .probabilities()
            .iter()
            .filter(|(_, own)| [Probability::ZERO, Probability::ONE].contains(own))
            .collect();
        for &(var, _) in &certain {
            tree.probabilities_mut().set(var, Probability::new(0.01)?);
        }
        let found = TreeEngine::new()
            .solve(&tree, &Budget::new().with_time_limit(Duration::from_secs(60)))?;
        let (seconds, exact) = (
            started.elapsed().as_secs_f64(),
            found.iter().filter(|top| top.solution().exact().is_ok()).count(),
        );
        let widest =
            found.iter().map(|top| top.solution().bounds().relative_width()).fold(0.0, f64::max);
        println!(
            "| {} | {} | {} | {exact} | {widest:.0e} | {seconds:.2} |",
            soprel_benches::stem(&path),
            certain.len(),
            found.len()
        );
    }
    Ok(())
}
