//! Finding the files that a `.MARD` lists. It was written on Windows, and may name nothing outside its folder.

use std::path::{Path, PathBuf};

/// The entry of a folder that has this name, or else the only one that has it but for case.
fn entry(folder: &Path, name: &str) -> Option<PathBuf> {
    let exact = folder.join(name);
    if exact.exists() {
        return Some(exact);
    }
    let entries =
        Path::new(".").join(folder).read_dir().ok()?.flatten().map(|entry| entry.file_name());
    let mut alike =
        entries.filter(|own| own.to_string_lossy().to_lowercase() == name.to_lowercase());
    alike.next().filter(|_| alike.next().is_none()).map(|found| folder.join(found))
}

/// The path of a listed file, unless it is missing, or why it may not be read.
pub(super) fn find(list: &Path, listed: &str) -> Result<Option<PathBuf>, &'static str> {
    const OUTSIDE: &str = "it is not a file below the folder of the list";
    let steps = listed.split(['\\', '/']);
    if listed.starts_with(['\\', '/'])
        || listed.contains(':')
        || steps.clone().any(|step| step == "..")
    {
        return Err(OUTSIDE);
    }
    let folder = list.parent().unwrap_or(Path::new(""));
    let found = steps
        .filter(|step| !matches!(*step, "" | "."))
        .try_fold(folder.to_owned(), |outer, step| entry(&outer, step));
    let Some(path) = found else { return Ok(None) };
    // A link could lead anywhere.
    let real = |path: &Path| Path::new(".").join(path).canonicalize().map_err(|_| OUTSIDE);
    if real(&path)?.starts_with(real(folder)?) && path.is_file() {
        Ok(Some(path))
    } else {
        Err(OUTSIDE)
    }
}
