//! Making a timeline from a recipe and from laws.

use hashbrown::HashMap;
use sop_core::{
    Error, Law, Names, Probabilities, Timed, Var,
    support::{collections::var_at, periodic_test::PeriodicTest},
};

use super::{Flow, Instruction, Timeline};
use crate::{
    FaultTree, Operation,
    build::{
        Number,
        recipe::{Recipe, Slot, Step, Value},
        runner::Runner,
    },
};

struct Compiler<'a> {
    timeline: Timeline<'a>,
    constants: HashMap<Result<[u64; 2], &'static str>, Slot>,
    steps: HashMap<Step, Slot>,
}

impl<'a> Timeline<'a> {
    /// For the variables that are wanted: those that have a law among `probabilities`, and those to which `tree`
    /// gives an expression of the time.
    pub fn new(
        tree: Option<&FaultTree>,
        names: &'a Names,
        probabilities: &Probabilities,
        is_wanted: impl Fn(Var) -> bool,
    ) -> Result<Self, Error> {
        probabilities.require_variable()?;
        if tree.is_none()
            && probabilities.iter().any(|(var, _)| probabilities.is_derived(var) && is_wanted(var))
        {
            return Err(Error::InvalidArgument(
                "only the values of this model's expressions were kept, so it cannot be followed over time; use the model that it was made from",
            ));
        }
        let laws = || probabilities.laws().values();
        let hours = tree
            .and_then(|tree| tree.recipe.mission_time())
            .or_else(|| laws().map(|own| own.hours).reduce(f64::max));
        let timeline = Self {
            names,
            hours: hours.unwrap_or(Law::USUAL_HOURS),
            instructions: Vec::new(),
            runner: Runner::new(vec![Ok(0.0.into())]),
            flows: Vec::new(),
            outputs: Vec::new(),
            guards: Vec::new(),
        };
        let mut compiler = Compiler { timeline, constants: HashMap::new(), steps: HashMap::new() };
        if let Some(tree) = tree {
            compiler
                .add_recipe(&tree.recipe, |var| is_wanted(var) && probabilities.is_derived(var));
        }
        laws().filter(|own| is_wanted(own.failure.var())).for_each(|own| compiler.add_law(own));
        let mut timeline = compiler.timeline;
        timeline.outputs.sort_unstable_by_key(|&(_, literal)| literal);
        timeline.flows = vec![Flow::default(); timeline.runner.values.len()];
        timeline.flows[Recipe::MISSION_TIME] = Flow::steady(1.0);
        Ok(timeline)
    }
}

impl Compiler<'_> {
    fn add_recipe(&mut self, recipe: &Recipe, is_wanted: impl Fn(Var) -> bool) {
        let outputs = recipe
            .outputs
            .iter()
            .map(|&(slot, var)| (slot, var_at(var)))
            .filter(|own| is_wanted(own.1));
        // What has become of the recipe's slots that depend on the time.
        let mut images = HashMap::new();
        images.insert(Recipe::MISSION_TIME, Recipe::MISSION_TIME);
        for (slot, step) in recipe.steps_for(outputs.clone().map(|(slot, _)| slot)) {
            if !step.arguments().iter().any(|own| images.contains_key(own)) {
                continue;
            }
            let image = |own: &Slot| {
                images.get(own).copied().unwrap_or_else(|| self.constant(recipe.values[*own]))
            };
            let arguments = step.arguments().iter().map(image).collect();
            let first = self.step(match *step {
                Step::Apply(operation, ..) => Step::Apply(operation, arguments, None),
                Step::Levels(kind, members, _) => Step::Levels(kind, members, arguments),
            });
            images.extend((0..step.result_count()).map(|result| (slot + result, first + result)));
        }
        let timeline = &mut self.timeline;
        timeline
            .outputs
            .extend(outputs.filter_map(|(slot, var)| Some((*images.get(&slot)?, var.positive()))));
        let guard =
            |slot: &Slot| Some((*images.get(slot)?, recipe.values[*slot].map(Number::is_true)));
        timeline.guards.extend(recipe.guards.iter().filter_map(guard));
    }

    fn add_law(&mut self, &Timed { failure, law, .. }: &Timed) {
        let (operation, numbers) = Operation::of_law(law);
        let constants = numbers.into_iter().map(|number| self.constant(Ok(number.into())));
        let arguments = constants.chain([Recipe::MISSION_TIME]).collect();
        let slot = self.step(Step::Apply(operation, arguments, None));
        self.timeline.outputs.push((slot, failure));
    }

    fn constant(&mut self, value: Value) -> Slot {
        let values = &mut self.timeline.runner.values;
        *self.constants.entry(value.map(Number::bits)).or_insert_with(|| {
            values.push(value);
            values.len() - 1
        })
    }

    /// The slot of its first result.
    fn step(&mut self, step: Step) -> Slot {
        if let Some(&known) = self.steps.get(&step) {
            return known;
        }
        let test = self.fixed_test(&step);
        let Timeline { runner, instructions, .. } = &mut self.timeline;
        let slot = runner.values.len();
        runner.values.resize(slot + step.result_count(), Ok(0.0.into()));
        instructions.push(Instruction { step: (slot, step.clone()), test });
        self.steps.insert(step, slot);
        slot
    }

    fn fixed_test(&self, step: &Step) -> Option<PeriodicTest> {
        let Step::Apply(Operation::PeriodicTest, arguments, _) = step else { return None };
        let timeline = &self.timeline;
        let constant =
            |&slot: &Slot| timeline.runner.values[slot].ok().filter(|_| !timeline.is_varying(slot));
        let constants: Option<Vec<Number>> =
            arguments[..arguments.len() - 1].iter().map(constant).collect();
        PeriodicTest::new(&constants?).ok()
    }
}
