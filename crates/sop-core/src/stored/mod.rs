//! The forms in which serde holds the core's types. They are a stored format: fields may be added, and
//! none may change. Whatever is read is checked as the constructors check it.

mod probabilities;

use std::borrow::Cow;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _};

use crate::{
    Bounds, Compiled, CompiledModel, Dnf, Error, Formula, Lit, Names, Probabilities, Probability,
    Solution, Stop, Traits, Var,
};

/// Implements both traits by way of a plain form.
macro_rules! stored_as {
    ($type:ty, $form:ty, $to_form:expr, $from_form:expr) => {
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let to_form: fn(&Self) -> $form = $to_form;
                to_form(self).serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let from_form: fn($form) -> Result<Self, Error> = $from_form;
                from_form(<$form>::deserialize(deserializer)?).map_err(D::Error::custom)
            }
        }
    };
}

stored_as!(Lit, i32, |literal| literal.to_signed(), Lit::from_signed);
stored_as!(Var, u32, |var| var.0 + 1, |number| Var::new(
    (number as usize).checked_sub(1).ok_or(Error::InvalidLiteral { number: 0 })?
));
stored_as!(Dnf, Vec<Vec<Lit>>, |dnf| dnf.products().map(<[Lit]>::to_vec).collect(), |products| Ok(
    products.into_iter().collect()
));

#[derive(Serialize, Deserialize)]
struct ProbabilityForm {
    value: f64,
    complement: f64,
    underflows: bool,
}

stored_as!(
    Probability,
    ProbabilityForm,
    |own| ProbabilityForm {
        value: own.value(),
        complement: own.complement(),
        underflows: own.underflows()
    },
    |ProbabilityForm { value, complement, underflows }| {
        // A bound is moved outward on both sides, so its sides may be a little further from adding up.
        let is_valid = [value, complement].iter().all(|side| (0.0..=1.0).contains(side))
            && (value + complement - 1.0).abs() < 1e-10;
        let checked = if is_valid {
            Ok(Probability::unchecked(value.abs(), complement.abs()))
        } else {
            Probability::from_sides(value, complement)
        };
        Ok(checked?.underflowing(underflows && value.min(complement) < f64::MIN_POSITIVE))
    }
);

#[derive(Serialize, Deserialize)]
struct NamesForm {
    numbered: usize,
    spelled: Vec<String>,
}

stored_as!(
    Names,
    NamesForm,
    |names| NamesForm {
        numbered: names.numbered,
        spelled: names.spelled.iter().map(|name| name.to_string()).collect()
    },
    |form| {
        let mut names = Names::numbered(form.numbered)?;
        for name in &form.spelled {
            names
                .find(name)
                .map_or_else(|| names.intern(name), |_| Err(Error::duplicate_variable(name)))?;
        }
        Ok(names)
    }
);

#[derive(Serialize, Deserialize)]
struct FormulaForm {
    products: Dnf,
    names: Names,
    probabilities: Probabilities,
}

stored_as!(
    Formula,
    FormulaForm,
    |own| FormulaForm {
        products: own.dnf().clone(),
        names: own.names().clone(),
        probabilities: own.probabilities().clone()
    },
    |form| Formula::from_parts(form.products, form.names, form.probabilities)
);

/// Its first field tells it from other JSON, and has its version.
#[derive(Serialize, Deserialize)]
struct CompiledForm<'a> {
    soprel_circuits: u32,
    names: Cow<'a, Names>,
    probabilities: Cow<'a, Probabilities>,
    /// The variables whose probabilities are the values of expressions that can vary.
    varying: Vec<Var>,
    traits: Cow<'a, Traits>,
    tops: Cow<'a, [Compiled]>,
}

const COMPILED_VERSION: u32 = 1;

impl Serialize for CompiledModel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let variables = self.probabilities.iter().map(|(var, _)| var);
        let form = CompiledForm {
            soprel_circuits: COMPILED_VERSION,
            names: Cow::Borrowed(&self.names),
            probabilities: Cow::Borrowed(&self.probabilities),
            varying: variables.filter(|&var| self.probabilities.is_derived(var)).collect(),
            traits: Cow::Borrowed(&self.traits),
            tops: Cow::Borrowed(&self.tops),
        };
        form.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for CompiledModel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let CompiledForm { soprel_circuits, names, probabilities, varying, traits, tops } =
            CompiledForm::deserialize(deserializer)?;
        if soprel_circuits != COMPILED_VERSION {
            return Err(D::Error::custom("a later release of soprel wrote these circuits"));
        }
        let mut probabilities = probabilities.into_owned();
        varying.into_iter().for_each(|var| probabilities.mark_as_derived(var));
        Self::new(names.into_owned(), probabilities, traits.into_owned(), tops.into_owned())
            .map_err(D::Error::custom)
    }
}

#[derive(Serialize, Deserialize)]
struct BoundsForm {
    lower: Probability,
    upper: Probability,
}

stored_as!(
    Bounds,
    BoundsForm,
    |own| BoundsForm { lower: own.lower(), upper: own.upper() },
    |form| Bounds::new(form.lower, form.upper)
);

#[derive(Serialize, Deserialize)]
struct SolutionForm {
    outcome: Outcome,
    engine: String,
    size: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Outcome {
    Exact(Probability),
    Stopped { stop: Stop, bounds: Bounds },
}

stored_as!(
    Solution,
    SolutionForm,
    |own| {
        let outcome = own
            .exact()
            .map_or_else(|stop| Outcome::Stopped { stop, bounds: own.bounds() }, Outcome::Exact);
        SolutionForm { outcome, engine: own.engine().to_owned(), size: own.size() }
    },
    |SolutionForm { outcome, engine, size }| {
        let unnamed = match outcome {
            Outcome::Exact(probability) => Solution::finished("", probability, size),
            Outcome::Stopped { stop, bounds } => Solution::stopped("", stop, bounds, size),
        };
        Ok(Solution { engine: engine.into(), ..unnamed })
    }
);
