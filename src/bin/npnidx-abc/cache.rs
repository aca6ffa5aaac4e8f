//! Building a library's index once, and keeping it for later runs.
//!
//! An index is stored under a hash of all that decides its bytes: the contents of the library's
//! files, the barred cells, and this program. Paths and times of the files play no part, so an
//! entry is never stale. An entry appears by a rename, so a parallel run sees it whole or not at
//! all, and a lock only spares that run from building it too. The cache is an optimisation: if it
//! cannot be read or written, the index is built in memory.

use std::env;
use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};
use std::time::Duration;

use npnidx::internal::TextReader;
use npnidx::{BuildOptions, Cell, Index, IndexBuilder, NetworkOptions, Source, Status};
use twox_hash::XxHash3_128;

use crate::library::Library;
use crate::log;

/// Entries are dropped this long after they were built, so that those of edited libraries and of
/// earlier releases do not pile up. One that is still wanted is simply built again.
const LIFETIME: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// The index of a library, without the cells that Yosys cannot take from BLIF.
pub fn index(library: &Library) -> npnidx::Result<Index> {
    let Some(entry) = Entry::of(library) else { return build(library) };
    if let Some(index) = entry.open() {
        return Ok(index);
    }
    let _lock = entry.lock();
    match entry.open() {
        Some(index) => Ok(index),
        None => entry.rebuild(library),
    }
}

/// Builds the index again, in the place of a stored one that has proved to be damaged.
pub fn repair(library: &Library) -> npnidx::Result<Index> {
    match Entry::of(library) {
        Some(entry) => entry.rebuild(library),
        None => build(library),
    }
}

fn build(library: &Library) -> npnidx::Result<Index> {
    let options = library.dont_use.iter().fold(BuildOptions::new(), BuildOptions::with_dont_use);
    let mut builder = IndexBuilder::new(options)?;
    library.files.iter().try_for_each(|file| builder.add_file(file))?;
    let index = builder.build()?;
    // A warning without a place is about a glob that matches no cell, as a platform's often do.
    index.warnings().iter().filter(|warning| warning.location().is_some()).for_each(log::note);

    // Yosys would take the pin `A[0]` in BLIF for a port of that name, not for a bit of the bus.
    let usable = index.cells().iter().filter(|cell| cell.status() == Status::Usable);
    let with_buses = usable.filter(|cell| !cell.buses().is_empty()).map(Cell::name);
    let barred = with_buses.fold(BuildOptions::new(), BuildOptions::with_dont_use);
    let index = if barred.dont_use().is_empty() { index } else { index.rebuild(&barred)? };
    // The mapper would derive these at every run, which takes longer than mapping a small module.
    index.with_networks(&NetworkOptions::small())
}

/// The place of one library's index in the cache.
struct Entry {
    path: PathBuf,
    /// The hash of each of the library's files, as [`Source::hash`] has it.
    hashes: Vec<u128>,
}

impl Entry {
    fn of(library: &Library) -> Option<Self> {
        let directory = directory()?;
        let hashes: Vec<_> =
            library.files.iter().map(|f| content_hash(f)).collect::<Option<_>>()?;
        // Two builds of one release can differ, so the program's file stands for its code.
        let program = env::current_exe().and_then(fs::metadata).ok()?;
        let program = (env!("CARGO_PKG_VERSION"), program.len(), program.modified().ok()?);
        let key = format!("{:?}", (program, &library.dont_use, &hashes));
        let name = format!("{:032x}.npnidx", XxHash3_128::oneshot(key.as_bytes()));
        Some(Self { path: directory.join(name), hashes })
    }

    /// Whether an index was built from just the bytes that were hashed. It was not if a file
    /// changed in between, or includes another file, whose changes the key would miss.
    fn matches(&self, index: &Index) -> bool {
        index.sources().iter().map(Source::hash).eq(self.hashes.iter().copied())
    }

    fn open(&self) -> Option<Index> {
        Index::open(&self.path).ok().filter(|index| self.matches(index))
    }

    /// Waits for any other run that builds this entry. Dropping the file lets the next one go on.
    fn lock(&self) -> io::Result<File> {
        self.path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let file =
            File::options().append(true).create(true).open(self.path.with_extension("lock"))?;
        file.lock()?;
        Ok(file)
    }

    fn rebuild(&self, library: &Library) -> npnidx::Result<Index> {
        let index = build(library)?;
        if self.matches(&index) {
            // Saving would refuse to replace a file that is too damaged to pass for an index.
            let _ = fs::remove_file(&self.path);
            match index.save(&self.path) {
                Ok(()) => {
                    log::note(format_args!("indexed the library into {}", self.path.display()))
                }
                Err(error) => log::note(format_args!("the index is not cached: {error}")),
            }
            let _ = self.path.parent().map(drop_old_entries);
        }
        Ok(index)
    }
}

fn directory() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    variable("NPNIDX_CACHE").or_else(|| {
        let caches =
            variable("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")))?;
        Some(caches.join("npnidx"))
    })
}

/// The hash of a regular file's bytes, decompressed. A pipe has none, since it can be read only once.
fn content_hash(path: &Path) -> Option<u128> {
    let file = File::open(path.is_file().then_some(path)?).ok()?;
    let mut text = BufReader::with_capacity(1 << 16, TextReader::new(file).ok()?);
    io::copy(&mut text, &mut io::sink()).ok()?;
    Some(text.get_ref().hash())
}

/// Removes the files past their lifetime. The directory may be the user's own, so it leaves all
/// that are not named as an entry or its lock is.
fn drop_old_entries(directory: &Path) -> io::Result<()> {
    let is_ours = |name: &str| {
        name.split_once('.').is_some_and(|(key, extension)| {
            matches!(extension, "npnidx" | "lock")
                && key.len() == 32
                && key.bytes().all(|byte| byte.is_ascii_hexdigit())
        })
    };
    for file in fs::read_dir(directory)? {
        let file = file?;
        if file.file_name().to_str().is_some_and(is_ours)
            && file.metadata()?.modified()?.elapsed().is_ok_and(|age| age > LIFETIME)
        {
            fs::remove_file(file.path())?;
        }
    }
    Ok(())
}
