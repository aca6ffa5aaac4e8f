//! `npnidx canon`
//!
//! Worker threads take turns to read a batch of lines, and each converts its own. A batch gets its
//! place in a queue when it is read, so the main thread writes the results in the input's order.

use std::io::Write;
use std::num::NonZeroUsize;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use hashbrown::HashSet;
use npnidx::{Canonical, Canonicalizer, ErrorKind, SearchStatistics, Transform, TruthTable};
use twox_hash::XxHash3_128;
use zerocopy::IntoBytes;

use crate::functions::{FunctionArgs, LibraryArg, Line, Lines, Parser};
use crate::{Outcome, output};

/// Text in one batch: enough to outweigh the hand-over, little enough to keep threads level.
const BATCH_BYTES: usize = 128 << 10;

/// Batches that each thread may be ahead of the output, which bounds the memory.
const BATCHES_AHEAD: usize = 8;

/// Print the exact NPN canonical form of each function
///
/// Each line has the form, a tab, and the transform: the form's value at x0, x1, ... in terms of
/// the function f.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  npnidx canon 595a69596569a569 '!(a&b | c)'
  npnidx canon --file cuts.txt.gz --stats > forms.tsv")]
pub struct Args {
    /// A truth table, an expression such as '!(a&b | c)' or, with --library, a cell
    #[arg(value_name = "FUNCTION", required_unless_present = "file", conflicts_with = "file")]
    arguments: Vec<String>,
    #[command(flatten)]
    functions: FunctionArgs,
    #[command(flatten)]
    library: LibraryArg,
    /// Use this many threads [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    work_limit: WorkLimitArg,
    /// Print classes, candidates per function and time to standard error
    #[arg(long)]
    stats: bool,
    /// Print one JSON object per function
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::Args)]
pub struct WorkLimitArg {
    /// Give up on a function after this many steps of search
    #[arg(long, value_name = "STEPS", default_value_t = Canonicalizer::DEFAULT_WORK_LIMIT)]
    work_limit: u64,
}

impl WorkLimitArg {
    pub fn canonicalizer(self) -> Canonicalizer {
        Canonicalizer::new().with_work_limit(self.work_limit)
    }
}

/// Says how to get past the work limit, if that is the error.
pub fn explain(error: npnidx::Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::WorkLimit => anyhow!("{error}; raise it with --work-limit"),
        _ => error.into(),
    }
}

/// A transform in `--json` output.
#[derive(serde::Serialize)]
pub struct TransformJson<'a> {
    output_negated: bool,
    inputs: Vec<InputJson<'a>>,
}

#[derive(serde::Serialize)]
struct InputJson<'a> {
    input: &'a str,
    leaf: usize,
    negated: bool,
}

impl<'a> TransformJson<'a> {
    pub fn new(transform: &Transform, input_names: &'a [String]) -> Self {
        let inputs = input_names.iter().enumerate().map(|(i, input)| InputJson {
            input,
            leaf: transform.leaf(i),
            negated: transform.negated(i),
        });
        Self { output_negated: transform.output_negated(), inputs: inputs.collect() }
    }
}

/// What became of a run of lines. Nothing after an error is looked at.
#[derive(Default)]
struct Batch {
    text: Vec<u8>,
    /// With `--stats`. Digests, since a form can take megabytes.
    forms: Vec<u128>,
    statistics: SearchStatistics,
    error: Option<anyhow::Error>,
}

/// The input, and the queue in which each batch takes its place in the output when it is read.
struct Source {
    lines: Lines,
    queue: SyncSender<Receiver<Batch>>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let start = Instant::now();
    let cores = || thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let threads = args.threads.map_or_else(cores, usize::from);
    let index = Arc::new(args.library.open()?);
    let lines = args.functions.lines(args.arguments.clone())?;
    let (file, progress) = (lines.name.clone(), lines.progress.clone());
    let (queue, batches) = mpsc::sync_channel(BATCHES_AHEAD * threads);
    let (args, source) = (Arc::new(args), Arc::new(Mutex::new(Some(Source { lines, queue }))));
    for _ in 0..threads {
        // Never joined: after an error, one may be waiting for input that is no longer wanted.
        let (args, source, file, index) =
            (args.clone(), source.clone(), file.clone(), index.clone());
        let worker = thread::Builder::new().spawn(move || {
            let parser = Parser {
                index: Option::as_ref(&index),
                inputs: args.functions.inputs,
                file: &file,
            };
            work(&args, &source, &parser)
        });
        worker.context("cannot start a thread; lower --threads")?;
    }
    drop(source);

    let (mut classes, mut statistics) = (HashSet::new(), SearchStatistics::default());
    let mut out = output::stdout();
    let written = batches.iter().try_for_each(|batch| {
        let batch = batch.recv().context("a thread stopped unexpectedly")?;
        out.write_all(&batch.text)?;
        out.flush()?;
        classes.extend(batch.forms);
        statistics += batch.statistics;
        batch.error.map_or(Ok(()), Err)
    });
    progress.finish_and_clear();
    written?;
    if args.stats {
        report(statistics, classes.len(), start.elapsed().as_secs_f64(), threads);
    }
    Ok(Outcome::Success)
}

/// Converts batches until the input ends or the main thread no longer wants them.
fn work(args: &Args, source: &Mutex<Option<Source>>, parser: &Parser<'_>) -> Option<()> {
    let mut canonicalizer = args.work_limit.canonicalizer();
    loop {
        let (sender, receiver) = mpsc::sync_channel(1);
        let mut guard = source.lock().ok()?;
        let Source { lines, queue } = guard.as_mut()?;
        queue.send(receiver).ok()?;
        // Only the first line is waited for, so that a program can send a line and read its answer.
        let first = lines.next();
        let (following, number) = lines.take_ready(BATCH_BYTES);
        if !matches!(first, Some(Ok(_))) {
            *guard = None;
        }
        drop(guard);

        let batch = Batch { text: Vec::with_capacity(4 * following.len()), ..Batch::default() };
        let mut converter = Converter { args, parser, canonicalizer: &mut canonicalizer, batch };
        let error = first.and_then(|line| {
            let converted = line.and_then(|line| converter.convert(&line));
            converted.and_then(|()| converter.convert_all(&following, number)).err()
        });
        let batch = converter.batch;
        sender.send(Batch { error, statistics: canonicalizer.take_statistics(), ..batch }).ok()?;
    }
}

/// Adds the results of lines to a batch.
struct Converter<'a> {
    args: &'a Args,
    parser: &'a Parser<'a>,
    canonicalizer: &'a mut Canonicalizer,
    batch: Batch,
}

impl Converter<'_> {
    /// Converts whole lines as they stand in the file, the first of which has `first_number`.
    fn convert_all(&mut self, text: &[u8], first_number: u64) -> Result<()> {
        let mut start = 0;
        for (end, number) in memchr::memchr_iter(b'\n', text).zip(first_number..) {
            let bytes = &text[start..end];
            start = end + 1;
            if let Some(table) = self.plain_table(bytes) {
                let place = || self.parser.place(&Line { text: String::new(), number });
                let canonical = self.canonicalizer.canonicalize(&table);
                self.add_plain(&canonical.map_err(explain).with_context(place)?)?;
            } else if let Some(line) = Line::of_file(bytes.to_vec(), number) {
                self.convert(&line)?;
            }
        }
        Ok(())
    }

    /// The table of a line that is just hex digits, if no leaf's or cell's name can matter. Taking
    /// such a line apart as any other would cost more than finding its form.
    fn plain_table(&self, bytes: &[u8]) -> Option<TruthTable> {
        if self.args.json || self.parser.index.is_some() || bytes.starts_with(b"0X") {
            return None;
        }
        TruthTable::from_hex(str::from_utf8(bytes).ok()?, self.parser.inputs).ok()
    }

    fn convert(&mut self, line: &Line) -> Result<()> {
        let parser = self.parser;
        self.convert_unplaced(line).with_context(|| parser.place(line))
    }

    fn convert_unplaced(&mut self, line: &Line) -> Result<()> {
        let functions = self.parser.parse_one(line)?;
        let function = &functions.tables()[0];
        let canonical = self.canonicalizer.canonicalize(function).map_err(explain)?;
        if !self.args.json {
            return self.add_plain(&canonical);
        }
        let (form, out) = (canonical.form(), &mut self.batch.text);
        write!(out, r#"{{"function":"{function}","form":"{form}","transform":"#)?;
        output::json(out, &TransformJson::new(canonical.transform(), functions.leaf_names()))?;
        writeln!(out, "}}")?;
        self.count_class(form);
        Ok(())
    }

    fn add_plain(&mut self, canonical: &Canonical) -> Result<()> {
        writeln!(self.batch.text, "{}\t{}", canonical.form(), canonical.transform())?;
        self.count_class(canonical.form());
        Ok(())
    }

    fn count_class(&mut self, form: &TruthTable) {
        if self.args.stats {
            self.batch.forms.push(digest(form));
        }
    }
}

fn digest(form: &TruthTable) -> u128 {
    XxHash3_128::oneshot_with_seed(form.inputs() as u64, form.words().as_bytes())
}

fn report(statistics: SearchStatistics, classes: usize, seconds: f64, threads: usize) {
    let candidates = statistics.candidates() as f64 / statistics.functions().max(1) as f64;
    output::note(format_args!(
        "{}, {}, {candidates:.2} candidates per function, {seconds:.3} s on {}",
        output::counted(statistics.functions() as usize, "function", "functions"),
        output::counted(classes, "class", "classes"),
        output::counted(threads, "thread", "threads"),
    ));
}
