//! Cancelling from another thread. The caller still gets bounds, never a guess.

use std::{thread, time::Duration};

use soprel::{
    Auto, Budget, CancelToken, Dnf, Error, Probabilities, Probability, ProbabilityEngine,
};

fn main() -> Result<(), Error> {
    // Triples scattered over 211 variables have no structure for any engine to use.
    let scattered = |seed: i32| [1 + seed % 211, 1 + seed * seed % 199, 1 + seed * 37 % 193];
    let dnf = Dnf::from_signed((10..2000).map(scattered))?;
    let each = Probabilities::uniform(Probability::new(0.001)?);

    let token = CancelToken::new();
    let budget = Budget::new().with_cancel_token(token.clone()).with_memory_limit(500 << 20);
    thread::spawn(move || {
        thread::sleep(Duration::from_millis(300));
        token.cancel();
    });

    let solution = Auto::new().solve(&dnf, &each, &budget)?;
    let bounds = solution.bounds();
    match solution.exact() {
        Ok(probability) => println!("exactly {probability:e}"),
        Err(stop) => println!("{stop}: between {:e} and {:e}", bounds.lower(), bounds.upper()),
    }
    Ok(())
}
