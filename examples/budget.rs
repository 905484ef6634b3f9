//! A formula that is too hard for its budget gives bounds, never a guess.

use std::time::Duration;

use soprel::{Auto, Budget, Dnf, Error, Probabilities, Probability, ProbabilityEngine};

fn main() -> Result<(), Error> {
    // Triples scattered over 211 variables have no structure for a BDD to use.
    let scattered = |seed: i32| [1 + seed % 211, 1 + seed * seed % 199, 1 + seed * 37 % 193];
    let dnf = Dnf::from_signed((10..2000).map(scattered))?;
    let each = Probabilities::uniform(Probability::new(0.001)?);
    let budget = Budget::new().with_time_limit(Duration::from_millis(200));

    let solution = Auto::new().solve(&dnf, &each, &budget)?;
    let bounds = solution.bounds();
    match solution.exact() {
        Ok(probability) => println!("exactly {probability:e}"),
        Err(stop) => println!("{stop}: between {:e} and {:e}", bounds.lower(), bounds.upper()),
    }
    Ok(())
}
