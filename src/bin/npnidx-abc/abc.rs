//! Finding and running the real ABC.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, bail};

/// The variable that names the real ABC.
const CHOSEN: &str = "NPNIDX_ABC";

/// Set for the real ABC, so that a wrapper which leads back here ends in an error, not in a loop.
const CALLED_BY_US: &str = "NPNIDX_ABC_CALLER";

/// What ABC is called by Yosys, by Debian and by itself.
const NAMES: [&str; 3] = ["yosys-abc", "berkeley-abc", "abc"];

pub struct RealAbc(PathBuf);

impl RealAbc {
    /// The program that `NPNIDX_ABC` names, or else the first ABC on the path.
    pub fn find() -> Result<Option<Self>> {
        if env::var_os(CALLED_BY_US).is_some() {
            bail!("what was taken for the real ABC runs npnidx-abc; name the real one in {CHOSEN}");
        }
        let names = chosen().map_or_else(|| NAMES.map(PathBuf::from).to_vec(), |name| vec![name]);
        let directories: Vec<_> =
            env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
        let places = names.iter().flat_map(|name| match name.components().count() {
            1 => directories.iter().map(|directory| directory.join(name)).collect(),
            _ => vec![name.clone()],
        });
        // A flow that cannot be given `-exe` may have a link to this program under ABC's name.
        let this = env::current_exe().and_then(|path| path.canonicalize()).ok();
        let mut programs = places.filter(|place| is_program(place));
        Ok(programs.find(|program| program.canonicalize().ok() != this).map(Self))
    }

    /// Runs ABC on this program's streams, and returns the status to exit with.
    pub fn run(&self, arguments: &[impl AsRef<OsStr>]) -> Result<ExitCode> {
        let status = Command::new(&self.0).args(arguments).env(CALLED_BY_US, "1").status();
        let status = status.with_context(|| self.0.display().to_string())?;
        match status.code() {
            Some(code) => Ok(ExitCode::from(u8::try_from(code).unwrap_or(1))),
            None => bail!("{} was stopped by {status}", self.0.display()),
        }
    }
}

fn chosen() -> Option<PathBuf> {
    env::var_os(CHOSEN).filter(|name| !name.is_empty()).map(PathBuf::from)
}

/// Why there is no real ABC.
pub fn absence() -> String {
    match chosen() {
        Some(name) => format!("{CHOSEN} names {}, where there is no real ABC", name.display()),
        None => format!("none of {} is on the path, and {CHOSEN} is not set", NAMES.join(", ")),
    }
}

#[cfg(unix)]
fn is_program(path: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
}

#[cfg(not(unix))]
fn is_program(path: &Path) -> bool {
    path.is_file() || path.with_extension(env::consts::EXE_EXTENSION).is_file()
}
