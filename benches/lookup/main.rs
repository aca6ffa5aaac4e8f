//! Lookups beside their baselines, on the corpus that `NPNIDX_CORPUS` names.
//!
//! `cargo bench --bench lookup` prints Markdown tables. Any of the words `lookups`, `best`, `care`
//! and `others` after `--` selects those parts.

mod expansion;
mod narrow;
mod race;

use std::fs::{self, File};
use std::hint::black_box;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use expansion::OneProbe;
use hashbrown::HashSet;
use narrow::Narrow;
use npnidx::{BuildOptions, Canonicalizer, Index, IndexBuilder, Status, TruthTable};
use race::{Report, race, speed_row};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn unzip(path: &Path) -> Result<String> {
    let mut text = String::new();
    flate2::read::MultiGzDecoder::new(File::open(path)?).read_to_string(&mut text)?;
    Ok(text)
}

fn functions(path: &Path) -> Result<Vec<TruthTable>> {
    Ok(unzip(path)?
        .lines()
        .map(|line| TruthTable::from_hex(line, None))
        .collect::<npnidx::Result<_>>()?)
}

fn read(files: &[PathBuf]) -> Result<IndexBuilder> {
    let mut builder = IndexBuilder::new(BuildOptions::new())?;
    files.iter().try_for_each(|file| builder.add_file(file))?;
    Ok(builder)
}

/// The Liberty files of the corpus whose names start with `prefix`.
fn liberty_files(corpus: &Path, prefix: &str) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(corpus.join("liberty"))? {
        let entry = entry?;
        if entry.file_name().to_string_lossy().starts_with(prefix) {
            files.push(entry.path());
        }
    }
    files.sort();
    Ok(files)
}

/// From a path to a first binding: opening the index, or reading the library and expanding it.
fn start_up(library: &str, files: &[PathBuf], index: &Index, report: &mut Report) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let saved = scratch.path().join("cells.npnidx");
    index.save(&saved)?;
    let mut unzipped = Vec::new();
    for (number, file) in files.iter().enumerate() {
        unzipped.push(scratch.path().join(format!("{number}.lib")));
        fs::write(&unzipped[number], unzip(file)?)?;
    }
    let cut: TruthTable = "!(a & b | c)".parse()?;
    let ours = || {
        let index = Index::open(&saved).expect("it was just saved");
        let area = index.lookup(&cut).expect("it is narrow").bindings().next().map(|b| b.area());
        (area, index)
    };
    let theirs = || {
        let (builder, table) = (read(&unzipped), OneProbe::new(index.cells()));
        let wiring = table.get(expansion::widen(cut.inputs(), cut.words()[0]));
        (wiring.map(|wiring| index.cells()[wiring.cell()].area()), builder, table)
    };
    assert!(ours().0.is_some() && ours().0 == theirs().0 && theirs().1.is_ok());
    let work = "Open and first query, beside reading the library and expanding it";
    report.others.push(speed_row(library, work, race((1, |_| ours()), (1, |_| theirs()))));
    Ok(())
}

/// Cuts of up to ten leaves, beside canonicalizing each and looking its form up in a set.
fn wide(library: &str, index: &Index, stream: &[TruthTable], report: &mut Report) -> Result<()> {
    let (mut scratch, mut canonicalizer) = (Canonicalizer::new(), Canonicalizer::new());
    let mut forms = HashSet::new();
    for cell in index.cells().iter().filter(|cell| cell.status() == Status::Usable) {
        for truth in cell.outputs().iter().filter_map(|output| output.truth()) {
            for leaves in truth.inputs()..=10 {
                forms.insert(canonicalizer.canonicalize(&truth.widen(leaves)?)?.into_form());
            }
        }
    }
    let mut ours =
        |cut| !black_box(index.lookup_with(cut, &mut scratch)).expect("it is easy").is_empty();
    let mut theirs =
        |cut| forms.contains(canonicalizer.canonicalize(cut).expect("it is easy").form());
    for cut in stream {
        assert_eq!(ours(cut), theirs(cut), "{cut}");
    }
    let times = race(
        (stream.len(), |range: Range<usize>| stream[range].iter().filter(|&cut| ours(cut)).count()),
        (stream.len(), |range: Range<usize>| {
            stream[range].iter().filter(|&cut| theirs(cut)).count()
        }),
    );
    report.others.push(speed_row(library, "Up to 10 leaves, beside canonicalizing each", times));
    Ok(())
}

fn main() -> Result<()> {
    let (flags, parts): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|a| a.starts_with('-'));
    // `cargo test --all-targets` runs this too, without the flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return Ok(());
    }
    let wants = |part: &str| parts.is_empty() || parts.iter().any(|wanted| wanted == part);
    let corpus = PathBuf::from(std::env::var_os("NPNIDX_CORPUS").ok_or("set NPNIDX_CORPUS")?);
    let stream = functions(&corpus.join("functions/stream-06.txt.gz"))?;
    let mut report = Report::default();
    for (library, prefix) in [("sky130", "sky130"), ("ASAP7", "asap7")] {
        let files = liberty_files(&corpus, prefix)?;
        let index = read(&files)?.build()?;
        let narrow = Narrow::new(library, &index, &stream);
        if wants("lookups") {
            narrow.lookups(&mut report);
        }
        if wants("best") {
            narrow.best(&mut report);
        }
        if wants("care") {
            narrow.dont_cares(&mut report);
        }
        if wants("others") {
            start_up(library, &files, &index, &mut report)?;
            let stream = functions(&corpus.join("functions/stream-10.txt.gz"))?;
            wide(library, &index, &stream, &mut report)?;
        }
    }
    report.print();
    Ok(())
}
