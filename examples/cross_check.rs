//! Checks an engine of your own against the reference. This one is wrong on purpose.

use soprel::{
    Budget, Dnf, Error, Probabilities, Probability, ProbabilityEngine, SdpEngine, Solution,
    cross_check,
};

/// Takes the products to be independent, which they are not once they share a variable.
struct IndependentProducts;

impl ProbabilityEngine for IndependentProducts {
    fn name(&self) -> &'static str {
        "independent-products"
    }

    fn solve(
        &self,
        dnf: &Dnf,
        probabilities: &Probabilities,
        _: &Budget,
    ) -> Result<Solution, Error> {
        let (mut some, mut none) = (0.0, 1.0);
        for product in dnf.products() {
            let (mut holds, mut fails) = (1.0, 0.0);
            for literal in product {
                let variable = probabilities.require(literal.var())?;
                let factor = if literal.is_negative() { !variable } else { variable };
                (holds, fails) = (holds * factor.value(), fails + holds * factor.complement());
            }
            (some, none) = (some + none * holds, none * fails);
        }
        Ok(Solution::finished(self.name(), Probability::from_sides(some, none)?, 0))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    cross_check::check(&SdpEngine::soda())?;
    println!("soda passes.\n");
    let counterexample =
        cross_check::check(&IndependentProducts).err().ok_or("no fault was found")?;
    println!("independent-products fails on this DIMACS file:\n{counterexample}");
    Ok(())
}
