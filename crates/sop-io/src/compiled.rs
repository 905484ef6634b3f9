//! Compiled models, whose file is their serde form in JSON.

use sop_core::{CompiledModel, Lease, Meter, Probability};

use crate::{
    ReadError, Warning,
    error::{Fault, quoted},
    sheet::table::Table,
    source::Sense,
};

/// What is parsed takes at most so many times the bytes of its text.
const BYTES_PER_BYTE: usize = 6;

/// A formula may have billions of numbered variables, and a misspelt name is compared with only so many.
const NAMES_COMPARED: usize = 1 << 20;

#[derive(Debug)]
pub(crate) struct Circuits {
    pub(crate) file: String,
    model: CompiledModel,
    _lease: Lease,
}

pub(crate) fn recognises(text: &str) -> bool {
    // A tool may have sorted the fields.
    text.trim_start().starts_with('{') && text.contains("\"soprel_circuits\"")
}

impl Circuits {
    pub(crate) fn parse(file: &str, text: &str, meter: &mut Meter) -> Result<Self, Fault> {
        let _lease = meter.lease(BYTES_PER_BYTE * text.len())?;
        meter.tick(text.len() / 8)?;
        let model =
            serde_json::from_str(text).map_err(|error| Fault::at(error.line().max(1), error))?;
        Ok(Self { file: file.to_owned(), model, _lease })
    }

    /// The model with the probabilities of some tables. All of them override, since that is what they are for here.
    pub(crate) fn finish(
        self,
        tables: &[Table],
        default: Option<Probability>,
    ) -> Result<(CompiledModel, Vec<Warning>), ReadError> {
        let (mut model, mut warnings) = (self.model, Vec::new());
        let sense = model
            .traits()
            .are_failures
            .map(|own| if own { Sense::Failing } else { Sense::Working });
        for table in tables {
            let matches = table.matches(|name| {
                model.names().find(name).is_some() || model.traits().fixed.contains(name)
            })?;
            if let Some(first) = matches.first_stranger().filter(|_| sense == Some(Sense::Working))
            {
                let cause = format!(
                    "{} is no variable of the compiled network, which knows its parts only by those names",
                    quoted(first.name)
                );
                return Err(table.error(first, cause));
            }
            for entry in &matches.known {
                if !entry.group.is_empty() {
                    return Err(table
                        .error(entry, "the variables of a circuit cannot be mutually exclusive"));
                }
                let var = model.variable(entry.name).map_err(|error| table.error(entry, error))?;
                table.assign(entry, sense, var, model.probabilities_mut())?;
            }
            let mut times = model.probabilities().laws().values().map(|own| own.hours);
            if let Some(hours) = model.traits().hours
                && times.any(|own| own != hours)
            {
                let cause = format!(
                    "these rates need the mission time that the model was compiled for, {hours} hours"
                );
                return Err(Fault::whole(cause).in_file(&table.file));
            }
            warnings.extend(matches.warning("variable", model.names().iter().take(NAMES_COMPARED)));
        }
        default.into_iter().for_each(|default| model.probabilities_mut().set_default(default));
        Ok((model, warnings))
    }
}
