//! The arguments that several commands share: files and FUNCTIONs.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use npnidx::TruthTable;
use npnidx::internal::{TextReader, decode, is_blank};
use npnidx::mapper::Aig;

/// Twice a table of the most inputs, in hex.
const MAX_LINE: usize = 2 << (TruthTable::MAX_INPUTS - 2);

/// Whether a path stands for standard input, which cannot be opened by name if it is a socket.
pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdin")
}

/// An open input file, or standard input for `-`.
pub struct Stream {
    /// What to call it in messages.
    pub name: PathBuf,
    pub reader: Box<dyn Read + Send>,
    /// Follows `reader`. It draws only on a terminal, and clears itself when dropped.
    pub progress: ProgressBar,
}

impl Stream {
    pub fn open(path: &Path) -> Result<Self> {
        let (name, reader, length): (_, Box<dyn Read + Send>, _) = if is_stdin(path) {
            (Path::new("<stdin>"), Box::new(io::stdin()), 0)
        } else {
            let file = File::open(path).with_context(|| path.display().to_string())?;
            let length = file.metadata().map_or(0, |metadata| metadata.len());
            (path, Box::new(file), length)
        };
        let progress = match length {
            0 => ProgressBar::hidden(),
            _ => ProgressBar::new(length),
        };
        if !progress.is_hidden() {
            let template = "{msg} {wide_bar} {bytes}/{total_bytes} {eta}";
            progress.set_style(ProgressStyle::with_template(template)?);
            progress.set_message(name.file_name().unwrap_or_default().display().to_string());
        }
        Ok(Self { name: name.into(), reader: Box::new(progress.wrap_read(reader)), progress })
    }
}

/// Reads a CIRCUIT.
pub fn circuit(path: &Path) -> Result<Aig> {
    let stream = Stream::open(path)?;
    // The name becomes that of the module.
    let name = if is_stdin(path) { Path::new("stdin") } else { path };
    Ok(Aig::from_reader(name, stream.reader)?)
}

#[derive(clap::Args)]
pub struct FunctionArgs {
    /// A hex truth table, or else an expression such as '!(a&b | c)'
    #[arg(value_name = "FUNCTION", required_unless_present = "file", conflicts_with = "file")]
    functions: Vec<String>,
    #[command(flatten)]
    pub options: FunctionOptions,
}

impl FunctionArgs {
    pub fn lines(&self) -> Result<Lines> {
        self.options.lines(self.functions.clone())
    }
}

#[derive(clap::Args)]
pub struct FunctionOptions {
    /// Read one FUNCTION per line, plain or gzipped; - is standard input
    #[arg(long, value_name = "F")]
    file: Option<PathBuf>,
    /// The number of inputs, where the digits or names do not give it
    #[arg(long, value_name = "N")]
    pub inputs: Option<usize>,
}

/// The text of one FUNCTION.
pub struct Line {
    pub text: String,
    /// In the file; 0 for an argument.
    pub number: u64,
}

/// The FUNCTIONs of a command, in order. Blank lines and `#` comments in a file are skipped.
pub struct Lines {
    arguments: std::vec::IntoIter<String>,
    reader: Option<BufReader<TextReader<Box<dyn Read + Send>>>>,
    number: u64,
    /// The file's name, for [`place`].
    pub name: String,
    /// The share of the file read so far, drawn only on a terminal.
    pub progress: ProgressBar,
}

impl FunctionOptions {
    /// The FUNCTIONs among the `arguments`, or else those in the file.
    pub fn lines(&self, arguments: Vec<String>) -> Result<Lines> {
        match (arguments.first(), &self.file) {
            (None, None) => bail!("a FUNCTION or --file must follow the SOURCE"),
            (Some(text), Some(_)) => {
                bail!("'{text}' is no library, and a FUNCTION cannot be used with --file")
            }
            _ => {}
        }
        let mut lines = Lines {
            arguments: arguments.into_iter(),
            reader: None,
            number: 0,
            name: String::new(),
            progress: ProgressBar::hidden(),
        };
        if let Some(path) = &self.file {
            let stream = Stream::open(path)?;
            (lines.name, lines.progress) = (stream.name.display().to_string(), stream.progress);
            if io::IsTerminal::is_terminal(&io::stdout()) {
                // The results are progress enough, and a bar would be torn by them.
                lines.progress.set_draw_target(indicatif::ProgressDrawTarget::hidden());
            }
            let text = TextReader::new(stream.reader).context(lines.name.clone())?;
            lines.reader = Some(BufReader::with_capacity(1 << 18, text));
        }
        Ok(lines)
    }
}

/// Where a FUNCTION came from, to put before an error.
pub fn place(file: &str, line: &Line) -> String {
    match line.number {
        0 if line.text.chars().count() > 60 => format!("'{:.57}...'", line.text),
        0 => format!("'{}'", line.text),
        number => format!("{file}:{number}"),
    }
}

impl Lines {
    /// Whether another line is at hand, without waiting for the file.
    pub fn has_line_ready(&self) -> bool {
        let buffered = self.reader.as_ref().map_or(&[][..], BufReader::buffer);
        self.arguments.len() > 0 || memchr::memchr(b'\n', buffered).is_some()
    }

    fn read_line(&mut self) -> Result<Option<Line>> {
        let Some(reader) = &mut self.reader else { return Ok(None) };
        loop {
            self.number += 1;
            let here = || format!("{}:{}", self.name, self.number);
            let mut bytes = Vec::new();
            reader.take(MAX_LINE as u64 + 1).read_until(b'\n', &mut bytes).with_context(here)?;
            if bytes.is_empty() {
                return Ok(None);
            } else if bytes.len() > MAX_LINE {
                bail!("{}: the line is past the limit of {MAX_LINE} bytes", here());
            }
            // A line may be megabytes of hex, which should not be copied.
            let mut text =
                String::from_utf8(bytes).unwrap_or_else(|error| decode(error.as_bytes()).into());
            text.truncate(text.trim_end_matches(is_blank).len());
            text.drain(..text.len() - text.trim_start_matches(is_blank).len());
            if !text.is_empty() && !text.starts_with('#') {
                return Ok(Some(Line { text, number: self.number }));
            }
        }
    }
}

impl Iterator for Lines {
    type Item = Result<Line>;

    fn next(&mut self) -> Option<Result<Line>> {
        match self.arguments.next() {
            Some(text) => Some(Ok(Line { text, number: 0 })),
            None => self.read_line().transpose(),
        }
    }
}
