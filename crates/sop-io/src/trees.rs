//! Joining the files of trees, in any of their formats, into one model.

use std::path::Path;

use sop_core::{Lease, Meter, Probability};
use sop_tree::{Model, support::Sources};

use crate::{
    Format, Limits, ReadError, Warning, cafta, galileo, gate_text, mef,
    models::{draft::Draft, implied, overrides::apply_tables},
    saphire::{self, Project},
    sheet::table::Table,
};

/// One input, decoded.
#[derive(Clone, Copy)]
pub(crate) struct TreeFile<'a> {
    pub(crate) name: &'a str,
    /// Where it lies, if it is a file.
    pub(crate) path: Option<&'a Path>,
    pub(crate) text: &'a str,
    pub(crate) format: Format,
}

#[derive(Debug, Default)]
pub(crate) struct Trees {
    model: Model,
    /// That of each of the model's files.
    formats: Vec<Format>,
    /// What SAPHIRE's files say that means something only once all are there.
    saphire: Project,
    leases: Vec<Lease>,
}

impl Trees {
    pub(crate) fn first_file(&self) -> Option<&String> {
        self.model.files().first()
    }

    pub(crate) fn lacks_solver_input(&self) -> bool {
        self.saphire.lacks_solver_input()
    }

    /// Gives the tables that came with the input, and its warnings. An error leaves all as it was.
    pub(crate) fn add(
        &mut self,
        input: TreeFile<'_>,
        limits: Limits,
        meter: &mut Meter,
    ) -> Result<(Vec<Table>, Vec<Warning>), ReadError> {
        let model = &mut self.model;
        let before = model.extent();
        let mut draft = Draft::new(model, limits, meter);
        let mut project = Project::default();
        let added = read(input, &mut draft, &mut project);
        let Draft { tables, warnings, lease, .. } = draft;
        if let Err(error) = added {
            model.truncate(before);
            return Err(error);
        }
        self.formats.resize(model.files().len(), input.format);
        self.saphire.append(project);
        self.leases.push(lease);
        Ok((tables, warnings))
    }

    /// The model with the probabilities of the tables; see [`Reader`](crate::Reader) for the rules.
    pub(crate) fn finish(
        self,
        tables: &[Table],
        default: Option<Probability>,
        allows_missing: bool,
        meter: &mut Meter,
    ) -> Result<(Model, Vec<Warning>), ReadError> {
        let Self { mut model, formats, mut saphire, leases: _leases } = self;
        let mut draft = Draft::new(&mut model, Limits::new(), meter);
        saphire.define(&mut draft)?;
        let Draft { mut warnings, lease: _lease, .. } = draft;
        if formats.len() > 1 || formats[0] != Format::Mef {
            implied::drop_repetitions(&mut model, &formats);
            implied::complete_tops(&mut model);
            warnings.extend(implied::declare_inputs(
                &mut model,
                &formats,
                default.is_some(),
                meter,
            )?);
            saphire.label(&mut model);
        }
        let is_plant_model =
            formats.iter().any(|format| matches!(format, Format::Ftrex | Format::Saphire));
        warnings.extend(apply_tables(
            &mut model,
            tables,
            default,
            allows_missing,
            is_plant_model,
            meter,
        )?);
        Ok((model, warnings))
    }
}

fn read(
    input: TreeFile<'_>,
    draft: &mut Draft<'_>,
    project: &mut Project,
) -> Result<(), ReadError> {
    let TreeFile { name, path, text, format } = input;
    if format == Format::Mef {
        draft.lease = mef::add(draft.model, name, path, text, draft.limits, draft.meter)?;
        return Ok(());
    }
    draft.begin_file(name);
    match format {
        Format::Saphire => return saphire::read_flat_files(text, path, draft, project),
        Format::SaphireJson => saphire::read_solver_file(text, draft, project),
        Format::Ftrex => cafta::read(text, draft),
        Format::Galileo => galileo::read(text, draft),
        _ => gate_text::read(text, draft),
    }
    .map_err(|fault| fault.in_file(name))
}
