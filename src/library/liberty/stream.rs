//! Cuts a Liberty file, and the files it includes, into statements.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::finisher::{Destination, Finisher};
use super::grammar::{self, Kind};
use super::groups::{Groups, Site};
use super::plain;
use crate::error::{Error, ErrorKind, Result};
use crate::library::collector::Collector;
use crate::library::text::Text;
use crate::library::{BuildOptions, limits};

/// Reads a Liberty file and returns its hash.
pub(in crate::library) fn read(
    text: &mut Text,
    options: &BuildOptions,
    collector: &mut Collector,
) -> Result<u128> {
    let open_files = vec![text.path().canonicalize().unwrap_or_default()];
    let destination = Destination::new(options, collector);
    let (hash, has_seen_library) = std::thread::scope(|scope| {
        let groups = Groups::new(Finisher::new(scope, &destination));
        let mut stream = Stream { groups, open_files, includes: 0 };
        let hash = stream.file(text);
        // An error in a cell that was handed on comes earlier in the file than any other.
        stream.groups.wait()?;
        Ok::<_, Error>((hash?, stream.groups.has_seen_library()))
    })?;
    if !has_seen_library {
        let error = Error::new(ErrorKind::Syntax, "the file holds no Liberty or genlib library");
        return Err(text.error_at(0, error));
    }
    Ok(hash)
}

struct Stream<'scope, 'env> {
    groups: Groups<'scope, 'env>,
    /// The file being read and those that include it.
    open_files: Vec<PathBuf>,
    includes: usize,
}

impl Stream<'_, '_> {
    fn file(&mut self, text: &mut Text) -> Result<u128> {
        let (depth, mut hashes) = (self.groups.depth(), Vec::new());
        loop {
            let mut rest = text.rest();
            loop {
                rest = plain::skip_blank(rest);
                let site = Site { text, left: rest.len() };
                let lower_case;
                let (after, statement, key) = match plain::statement(rest) {
                    Some((after, statement)) => (after, statement, statement.name),
                    None if text.is_end(rest.len()) => break,
                    None => match grammar::statement(rest) {
                        Ok((after, statement)) => {
                            lower_case = grammar::keyword(statement.name);
                            (after, statement, lower_case.as_bytes())
                        }
                        Err(nom::Err::Incomplete(_)) => break,
                        Err(nom::Err::Error(error) | nom::Err::Failure(error)) => {
                            let is_library = self.groups.has_seen_library();
                            let verdict =
                                if is_library { "" } else { "not a Liberty or genlib library: " };
                            return Err(text
                                .syntax_error(error.rest.len(), &[verdict, error.cause].concat()));
                        }
                    },
                };
                rest = after;
                match statement.kind {
                    Kind::Nothing => {}
                    Kind::Attribute | Kind::Variable if self.groups.is_skipping() => {}
                    Kind::Attribute if key == b"include_file" => {
                        let hash = self.include(text.path(), &grammar::text(statement.value));
                        hashes.extend(hash.map_err(|error| site.locate(error))?.to_le_bytes());
                    }
                    Kind::Attribute => self.groups.attribute(key, statement, site)?,
                    Kind::Variable => self.groups.variable(statement, site)?,
                    Kind::Open => self.groups.open(key, statement.value, site)?,
                    Kind::Close if self.groups.depth() == depth => {
                        return Err(site.syntax_error("this `}` closes no group"));
                    }
                    Kind::Close => self.groups.close()?,
                }
            }
            let left = rest.len();
            if text.is_end(left) {
                break;
            }
            text.keep(left);
            text.refill()?;
        }
        if self.groups.depth() > depth {
            return Err(
                text.syntax_error(0, &format!("{} lacks its `}}`", self.groups.innermost()))
            );
        }
        if hashes.is_empty() {
            return Ok(text.hash());
        }
        Ok(twox_hash::XxHash3_128::oneshot(&[&text.hash().to_le_bytes(), &hashes[..]].concat()))
    }

    /// Reads an included file in place of its statement, and returns its hash.
    fn include(&mut self, from: &Path, name: &str) -> Result<u128> {
        let path = from.parent().unwrap_or(Path::new("")).join(name);
        let cannot = |kind, cause: &dyn std::fmt::Display| {
            Error::new(kind, format!("cannot include {:?}: {cause}", path.display().to_string()))
        };
        let real = path.canonicalize().map_err(|error| cannot(ErrorKind::Io, &error))?;
        if self.open_files.contains(&real) {
            return Err(cannot(ErrorKind::Syntax, &"the files include each other in a loop"));
        }
        // A pipe or a device could keep the reader waiting for ever.
        if !real.is_file() {
            return Err(cannot(ErrorKind::Io, &"it is not a regular file"));
        }
        if self.open_files.len() > limits::INCLUDE_DEPTH {
            return Err(limits::exceeded("included files nest", limits::INCLUDE_DEPTH));
        }
        self.includes += 1;
        if self.includes > limits::INCLUDES {
            return Err(limits::exceeded("the included files are", limits::INCLUDES));
        }
        let mut file = File::open(&real).map_err(|error| cannot(ErrorKind::Io, &error))?;
        let mut text = Text::open(&path, &mut file)?;
        self.open_files.push(real);
        let hash = self.file(&mut text).map_err(|error| text.root_cause(error));
        self.open_files.pop();
        hash
    }
}
