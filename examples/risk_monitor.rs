//! A risk monitor: it compiles a plant once, stores the circuits, and follows the plant's frequency as equipment is taken
//! out of service.
//!
//! `risk_monitor MODEL SEQUENCE,... EVENT...`, where `all` stands for all sequences. Without arguments it takes a small plant.

use std::{
    collections::BTreeMap,
    fs::{self, File},
    time::Instant,
};

use soprel::{
    Budget, CompiledModel, CompiledTop, Error, Evaluator, Probability, Result, Var, io,
    tree::BuildOptions,
};

const SMALL_PLANT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/models/plant.xml");
const EVENTS_SHOWN: usize = 5;

struct Monitor {
    plant: CompiledModel,
    sequences: Vec<Sequence>,
}

struct Sequence {
    evaluator: Evaluator,
    /// That of its initiating event.
    rate: f64,
}

impl Monitor {
    fn new(plant: CompiledModel, budget: &Budget) -> Result<Self> {
        let value = |var| plant.probabilities().get(Var::new(var).ok()?);
        let values: Option<Vec<Probability>> = (0..plant.names().len()).map(value).collect();
        let values = values.ok_or(Error::InvalidArgument("an event has no probability"))?;
        let sequence = |top: CompiledTop<'_>| {
            let mut evaluator = Evaluator::new(top.circuit(), budget)?;
            evaluator.probability(&values)?;
            // Without a frequency, the figures are for one initiating event.
            Ok(Sequence { evaluator, rate: top.frequency(Probability::ONE).unwrap_or(1.0) })
        };
        let sequences = plant.tops().map(sequence).collect::<Result<_>>()?;
        Ok(Self { plant, sequences })
    }

    /// The frequency once some events have new probabilities. Only what depends on them is computed again.
    fn update(&mut self, changes: &[(Var, Probability)]) -> Result<f64> {
        changes.iter().for_each(|&(var, value)| self.plant.probabilities_mut().set(var, value));
        let frequency = |own: &mut Sequence| Ok(own.rate * own.evaluator.update(changes)?.value());
        self.sequences.iter_mut().map(frequency).sum()
    }

    /// The events that are still in service, by how much the frequency would fall if they never failed.
    fn ranking(&mut self, budget: &Budget) -> Result<Vec<(Var, f64)>> {
        let mut savings = BTreeMap::new();
        for Sequence { evaluator, rate } in &mut self.sequences {
            for event in evaluator.importance(self.plant.probabilities(), budget)? {
                if event.probability() != Probability::ONE {
                    let saving = *rate * event.birnbaum() * event.probability().value();
                    *savings.entry(event.var()).or_insert(0.0) += saving;
                }
            }
        }
        let mut ranking: Vec<(Var, f64)> = savings.into_iter().collect();
        ranking.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(ranking)
    }
}

fn timed<T>(what: &str, step: impl FnOnce() -> Result<T>) -> Result<T> {
    let start = Instant::now();
    let done = step()?;
    eprintln!("({what} took {:.1?})", start.elapsed());
    Ok(done)
}

fn main() -> Result<()> {
    let mut arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments.is_empty() {
        arguments = [SMALL_PLANT, "damage", "diesel-a"].map(String::from).into();
    }
    let [file, sequences, outages @ ..] = &arguments[..] else {
        return Err(Error::InvalidArgument("usage: risk_monitor MODEL SEQUENCE,... EVENT..."));
    };
    let budget = Budget::new().with_memory_limit(2 << 30);

    let options = BuildOptions::new().with_tops(sequences.split(',').filter(|name| *name != "all"));
    let tree = timed("reading the model", || Ok(io::read_model(file)?.build_with(&options)?))?;
    let compiled = timed("compiling", || soprel::compile_model(tree.tops(), &budget))?;
    let store = std::env::temp_dir().join(format!("circuits-{}.json", std::process::id()));
    io::write_compiled(&compiled, File::create_new(&store)?)?;

    // A later run would begin here.
    let plant = timed("loading the circuits", || Ok(io::read_compiled(&store)?))?;
    fs::remove_file(&store)?;
    let mut monitor = Monitor::new(plant, &budget)?;
    let mut frequency = monitor.update(&[])?;
    println!("all in service: {frequency:.4e}");
    for event in outages {
        let outage = (monitor.plant.variable(event)?, Probability::ONE);
        frequency = timed("the update", || monitor.update(&[outage]))?;
        println!("{event} out of service: {frequency:.4e}");
    }

    println!("the events that matter most, with their shares of that:");
    for (event, saving) in monitor.ranking(&budget)?.into_iter().take(EVENTS_SHOWN) {
        let name = monitor.plant.names().name(event).unwrap_or_default();
        println!("  {:5.1}%  {name}", 100.0 * saving / frequency);
    }
    Ok(())
}
