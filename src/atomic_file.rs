//! Writing a file so that it is either whole or untouched.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Lets `fill` write a temporary file beside `path`, syncs it and renames it into place.
///
/// A reader that has the old file open or mapped keeps its contents.
pub(crate) fn write(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let fill_file = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        fill(&mut out)?;
        out.flush()
    };
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A rename would replace the device or pipe instead of writing to it.
        return fill_file(&File::options().write(true).open(path)?);
    }
    // Following links keeps them pointing at the new contents.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let directory = path.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Asked first, or the error would name the temporary file.
    fs::metadata(directory)?;
    let temporary = tempfile::Builder::new()
        .prefix(".npnidx-")
        .suffix(".tmp")
        // Unlike the default, this leaves the permissions to the umask.
        .make_in(directory, |name| File::create_new(name))?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    fill_file(temporary.as_file())?;
    temporary.as_file().sync_all()?;
    temporary.persist(&path)?;
    Ok(())
}
