//! Gathers files and host cells into one library.

use std::io::Read;
use std::path::Path;

use globset::{GlobBuilder, GlobMatcher};

use super::collector::Collector;
use super::text::Text;
use super::timing::records::TimingRecords;
use super::{BuildOptions, Cell, Format, Status, genlib, liberty};
use crate::error::{Error, Location, Result, Warning};
use crate::truth::expr::excerpt;

/// A library file that an index was built from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    pub(crate) name: String,
    pub(crate) hash: u128,
}

impl Source {
    /// The file's name, without its directory.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The XXH3-128 hash of the file's decompressed bytes. If it includes other files, the hash of
    /// that hash followed by theirs, each as 16 little-endian bytes.
    pub fn hash(&self) -> u128 {
        self.hash
    }
}

/// Everything that was read.
#[derive(Debug)]
pub(crate) struct Library {
    /// In file order.
    pub(crate) cells: Vec<Cell>,
    pub(crate) timing: TimingRecords,
    pub(crate) sources: Vec<Source>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) options: BuildOptions,
}

/// Reads any number of files and host cells. A call that fails changes nothing.
#[derive(Debug)]
pub(crate) struct Reader {
    options: BuildOptions,
    dont_use: Vec<GlobMatcher>,
    allow: Vec<GlobMatcher>,
    collector: Collector,
    sources: Vec<Source>,
}

impl Reader {
    pub(crate) fn new(options: BuildOptions) -> Result<Self> {
        options.check_numbers()?;
        let all = |globs: &[String]| globs.iter().map(|glob| compile(glob)).collect::<Result<_>>();
        let (dont_use, allow) = (all(options.dont_use())?, all(options.allow())?);
        Ok(Self { options, dont_use, allow, collector: Collector::default(), sources: Vec::new() })
    }

    /// Streams one file from `input`. `path` serves for messages and to find included files.
    pub(crate) fn read(&mut self, path: &Path, input: &mut dyn Read) -> Result<()> {
        let mark = self.collector.mark();
        let hash = self.parse(path, input).inspect_err(|_| self.collector.roll_back(mark))?;
        self.collector.end_file(mark, &Location::new(path.display().to_string()));
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        self.sources.push(Source { name, hash });
        Ok(())
    }

    fn parse(&mut self, path: &Path, input: &mut dyn Read) -> Result<u128> {
        let mut text = Text::open(path, input)?;
        let read = match text.format()? {
            Format::Liberty => liberty::read,
            Format::Genlib => genlib::read,
        };
        read(&mut text, &self.options, &mut self.collector).map_err(|error| text.root_cause(error))
    }

    pub(crate) fn add_cell(&mut self, cell: Cell) -> Result<()> {
        let mark = self.collector.mark();
        self.collector.add_host(cell).inspect_err(|_| self.collector.roll_back(mark))
    }

    pub(crate) fn last_source(&self) -> Option<&Source> {
        self.sources.last()
    }

    /// Applies the globs.
    pub(crate) fn finish(self) -> Library {
        let Self { options, dont_use, allow, collector, sources } = self;
        let Collector { mut cells, timing, mut warnings, .. } = collector;
        let passes = [
            ("dont-use", dont_use, Status::Usable, Status::DontUse),
            ("allow", allow, Status::DontUse, Status::Usable),
        ];
        for (option, globs, from, to) in passes {
            for glob in globs {
                let (text, mut matched) = (glob.glob().glob(), false);
                for cell in cells.iter_mut().filter(|c| c.name == text || glob.is_match(&c.name)) {
                    matched = true;
                    if cell.status == Status::Sequential {
                        cell.dont_use = to == Status::DontUse;
                    } else if cell.status == from {
                        cell.status = to;
                        cell.note = match to {
                            Status::DontUse => Some(format!("matches `{text}`")),
                            // Only the library bars a cell without leaving a note.
                            _ => cell.note.is_none().then(|| super::abc::LIFTED.to_owned()),
                        };
                    }
                }
                if !matched {
                    warnings.push(Warning::new(format!("--{option} `{text}` matches no cell")));
                }
            }
        }
        Library { cells, timing, sources, warnings, options }
    }
}

fn compile(glob: &str) -> Result<GlobMatcher> {
    let bad = |cause: String| Error::argument(format!("bad glob `{}`: {cause}", excerpt(glob)));
    // Past these sizes the regular expression behind a glob may be refused, which is a panic.
    if glob.len() > super::limits::NAME || glob.matches('{').count() > 32 {
        return Err(bad("it is too long".to_owned()));
    }
    let glob = GlobBuilder::new(glob).backslash_escape(true).build();
    Ok(glob.map_err(|error| bad(error.kind().to_string()))?.compile_matcher())
}
