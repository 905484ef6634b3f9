//! Writing the file that `--output` names.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::Path,
};

use soprel::io::WriteError;

use crate::failure::{Failure, check_output, tell};

/// It gives the warnings.
type Writing<'a> = &'a dyn Fn(&mut dyn Write) -> Result<Vec<String>, WriteError>;

pub(crate) fn deliver(path: &Path, writing: Writing<'_>) -> Result<(), Failure> {
    let is_standard_output = path.as_os_str() == "-";
    match if is_standard_output {
        writing(&mut io::stdout().lock())
    } else {
        replace(path, writing)
    } {
        Err(WriteError::Io(error)) if is_standard_output => check_output(Err(error)),
        Err(error) => Err(Failure::Input(format!("{}: {error}", path.display()))),
        Ok(warnings) => {
            warnings.iter().for_each(|warning| tell("warning", warning));
            Ok(())
        }
    }
}

/// Writes beside the file and then takes its place, so that a failure leaves the old one whole.
fn replace(path: &Path, writing: Writing<'_>) -> Result<Vec<String>, WriteError> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return writing(&mut File::create(path)?);
    }
    // A link stays a link to the new content.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let draft = path.with_added_extension(format!("{}.part", std::process::id()));
    let mut file = File::create_new(&draft)?;
    let written = writing(&mut file).and_then(|warnings| {
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        file.sync_all()?;
        fs::rename(&draft, &path)?;
        Ok(warnings)
    });
    written.inspect_err(|_| drop(fs::remove_file(&draft)))
}
