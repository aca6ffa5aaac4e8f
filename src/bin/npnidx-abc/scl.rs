//! The SCL files in which Yosys caches ABC's reading of a library.
//!
//! Yosys first runs `read_lib ...; write_scl FILE`, and later scripts say only `read_scl FILE`. The
//! real ABC may get that file, so the real ABC writes it. But SCL lacks much of Liberty, such as
//! the marks of special cells, so a *note* beside it names the library that it came from, and that
//! is what gets indexed. Yosys renames the file, so the note is found by a hash of the file's
//! contents and of the part of its name that stays.

use std::ffi::OsString;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::thread;

use anyhow::{Context, Result, bail};
use twox_hash::XxHash3_128;

use crate::abc::{self, RealAbc};
use crate::library::Library;
use crate::script::{self, Command, Unhandled};
use crate::{cache, log};

/// A script that only reads a library and writes it as SCL.
pub struct Request<'a> {
    library: Library,
    scl: &'a Path,
}

impl<'a> Request<'a> {
    pub fn of(commands: &'a [Command]) -> Option<Self> {
        let (write, reads) = commands.split_last()?;
        if write.name != "write_scl" || reads.is_empty() || !reads.iter().all(Library::is_read_by) {
            return None;
        }
        let mut library = Library::default();
        reads.iter().try_for_each(|read| library.add(read)).ok()?;
        Some(Self { library, scl: write.file().ok()? })
    }

    /// Has the real ABC write the file while the library is indexed, then writes the note.
    pub fn serve(&self, arguments: &[OsString], abc: Option<&RealAbc>) -> Result<()> {
        // On this failure Yosys names the library's own files in its scripts.
        let abc = abc.with_context(|| format!("writing SCL takes ABC; {}", abc::absence()))?;
        let status = thread::scope(|scope| {
            // If this fails, the run that needs the index will say why.
            scope.spawn(|| drop(cache::index(&self.library)));
            abc.run(arguments)
        })?;
        let Some(note) = note_beside(self.scl).filter(|_| status == ExitCode::SUCCESS) else {
            let advice = "if it is older than Yosys, name Yosys's own in NPNIDX_ABC";
            bail!("the real ABC did not write {}; {advice}", self.scl.display());
        };
        if let Err(error) = self.write_note(&note) {
            log::warning(format_args!("{}: {error:#}", note.display()));
        }
        Ok(())
    }

    fn write_note(&self, path: &Path) -> Result<()> {
        let command = self.library.to_command().context("the library's name cannot be quoted")?;
        // A rename keeps a parallel run from reading half of it.
        let mut file = tempfile::Builder::new()
            .make_in(path.parent().unwrap_or(Path::new(".")), |name| fs::File::create_new(name))?;
        writeln!(file, "{command}")?;
        file.persist(path)?;
        Ok(())
    }
}

/// The commands that read the library which an SCL file was written from.
pub fn origin(scl: &Path) -> Result<Vec<Command>, Unhandled> {
    let note = note_beside(scl).and_then(|note| fs::read_to_string(note).ok());
    note.map(|text| script::parse(&text)).ok_or_else(|| {
        Unhandled(format!(
            "another program wrote {}, and its Liberty files are unknown \
             (`libcache -scl -disable` makes Yosys name them)",
            scl.display()
        ))
    })
}

/// The path of the note for an SCL file, if that file can be read.
fn note_beside(scl: &Path) -> Option<PathBuf> {
    // Yosys writes NAME.scl.PID.tmp and renames it to NAME.scl. NAME tells libraries apart that
    // differ only in what SCL lacks.
    let name = scl.file_name()?.to_string_lossy();
    let stem = name.split_once(".scl").map_or(&*name, |(stem, _)| stem);
    let contents = XxHash3_128::oneshot(&fs::read(scl).ok()?);
    let key = XxHash3_128::oneshot(&[&contents.to_le_bytes(), stem.as_bytes()].concat());
    Some(std::path::absolute(scl).ok()?.with_file_name(format!("npnidx-{key:032x}.txt")))
}
