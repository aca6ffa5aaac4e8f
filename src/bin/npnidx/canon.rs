//! `npnidx canon`

use std::io::Write;
use std::num::NonZeroUsize;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use hashbrown::HashSet;
use npnidx::{Canonicalizer, ErrorKind, SearchStatistics, Transform, TruthTable};
use xxhash_rust::xxh3::xxh3_128_with_seed;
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

fn work(args: &Args, source: &Mutex<Option<Source>>, parser: &Parser<'_>) -> Option<()> {
    let mut canonicalizer = args.work_limit.canonicalizer();
    loop {
        let (sender, receiver) = mpsc::sync_channel(1);
        let (lines, read_error) = {
            let mut guard = source.lock().ok()?;
            let source = guard.as_mut()?;
            source.queue.send(receiver).ok()?;
            let (lines, error) = read_batch(&mut source.lines);
            if lines.is_empty() || error.is_some() {
                *guard = None;
            }
            (lines, error)
        };
        let mut batch = Batch::default();
        let error = lines.iter().find_map(|line| {
            let result = convert(line, parser, args, &mut canonicalizer, &mut batch);
            result.with_context(|| parser.place(line)).err()
        });
        batch.error = error.or(read_error);
        batch.statistics = canonicalizer.take_statistics();
        sender.send(batch).ok()?;
    }
}

/// Stops short rather than wait for more, so that a program can send a line and read its answer.
fn read_batch(input: &mut Lines) -> (Vec<Line>, Option<anyhow::Error>) {
    let (mut lines, mut bytes) = (Vec::new(), 0);
    while lines.is_empty() || bytes < BATCH_BYTES && input.has_line_ready() {
        match input.next() {
            Some(Ok(line)) => {
                bytes += line.text.len() + 1;
                lines.push(line);
            }
            end => return (lines, end.and_then(Result::err)),
        }
    }
    (lines, None)
}

fn convert(
    line: &Line,
    parser: &Parser<'_>,
    args: &Args,
    canonicalizer: &mut Canonicalizer,
    batch: &mut Batch,
) -> Result<()> {
    let functions = parser.parse_one(line)?;
    let function = &functions.tables()[0];
    let canonical = canonicalizer.canonicalize(function).map_err(explain)?;
    let (form, transform, out) = (canonical.form(), canonical.transform(), &mut batch.text);
    if args.json {
        write!(out, r#"{{"function":"{function}","form":"{form}","transform":"#)?;
        output::json(out, &TransformJson::new(transform, functions.leaf_names()))?;
        writeln!(out, "}}")?;
    } else {
        writeln!(out, "{form}\t{transform}")?;
    }
    if args.stats {
        batch.forms.push(digest(form));
    }
    Ok(())
}

fn digest(form: &TruthTable) -> u128 {
    xxh3_128_with_seed(form.words().as_bytes(), form.inputs() as u64)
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
