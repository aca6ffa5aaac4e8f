//! Lookups beside their baselines, on the corpus that `NPNIDX_CORPUS` names.
//!
//! `cargo bench --bench lookup` prints a Markdown table. The two sides of a row take turns, and
//! each figure is the median of its turns.

mod expansion;

use std::fs::{self, File};
use std::hint::black_box;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use expansion::{VariantMap, classes_that_agree};
use npnidx::{BuildOptions, Canonicalizer, Index, IndexBuilder, TruthTable};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SKY130: &str = "liberty/sky130_fd_sc_hd__tt_025C_1v80.lib.gz";

/// Prints a row: the time per item of each side, and how many times as fast ours is.
fn compare<A, B>(
    name: &str,
    items: usize,
    mut ours: impl FnMut() -> A,
    mut baseline: impl FnMut() -> B,
) {
    fn time<T>(work: &mut impl FnMut() -> T) -> Duration {
        let start = Instant::now();
        let _dropped_later = black_box(work());
        start.elapsed()
    }
    let (start, mut times) = (Instant::now(), [Vec::new(), Vec::new()]);
    while times[0].len() < 5 || start.elapsed() < Duration::from_secs(1) {
        times[0].push(time(&mut ours));
        times[1].push(time(&mut baseline));
    }
    let [ours, baseline] = times.map(|mut times| {
        times.sort();
        times[times.len() / 2].as_secs_f64() * 1e9 / items as f64
    });
    let show = |ns: f64| match ns {
        ..1e3 => format!("{ns:.1} ns"),
        ..1e6 => format!("{:.1} µs", ns / 1e3),
        _ => format!("{:.1} ms", ns / 1e6),
    };
    println!("| {name} | {} | {} | {:.1} |", show(ours), show(baseline), baseline / ours);
}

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

fn narrow(name: &str, index: &Index, stream: &[TruthTable]) {
    let map = VariantMap::new(index.cells());
    let cuts: Vec<_> = stream.iter().map(|cut| (cut.inputs(), cut.words()[0])).collect();
    let lookup = |&(leaves, bits): &(usize, u64)| index.lookup_word(leaves, bits).expect("narrow");
    for (cut, table) in cuts.iter().zip(stream) {
        // The baseline cannot match a cut that ignores a leaf.
        if (0..table.inputs()).all(|leaf| table.depends_on(leaf)) {
            let area = lookup(cut).bindings().next().map(|binding| binding.area());
            assert_eq!(area, map.cheapest(cut).map(|variant| variant.area), "{table}");
        }
    }
    compare(
        &format!("{name}: is there a match?"),
        cuts.len(),
        || cuts.iter().filter(|cut| !lookup(cut).is_empty()).count(),
        || cuts.iter().filter(|cut| map.probe(cut).iter().any(Option::is_some)).count(),
    );
    // As in a host whose compiler keeps the lookup out of line, so that the result is moved.
    let called: &dyn Fn(&(usize, u64)) -> _ = black_box(&lookup);
    let probe = |cut: &(usize, u64)| map.probe(cut);
    let probe: &dyn Fn(&(usize, u64)) -> _ = black_box(&probe);
    compare(
        &format!("{name}: the same, neither side inlined"),
        cuts.len(),
        || cuts.iter().filter(|cut| !called(cut).is_empty()).count(),
        || cuts.iter().filter(|cut| probe(cut).iter().any(Option::is_some)).count(),
    );
    compare(
        &format!("{name}: the cheapest cell and its wiring"),
        cuts.len(),
        || {
            let cheapest = cuts.iter().filter_map(|cut| lookup(cut).bindings().next());
            cheapest.fold(0, |sum, binding| {
                let pins = binding.pins().map(|pin| 2 * pin.leaf() + usize::from(pin.negated()));
                sum + binding.cell_id() + pins.sum::<usize>()
            })
        },
        || {
            cuts.iter().filter_map(|cut| map.cheapest(cut)).fold(0, |sum, variant| {
                sum + variant.cell
                    + variant.literals().iter().map(|&l| usize::from(l)).sum::<usize>()
            })
        },
    );
}

fn start_up(corpus: &Path, index: &Index) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let [saved, plain] = ["sky130.npnidx", "sky130.lib"].map(|name| scratch.path().join(name));
    index.save(&saved)?;
    fs::write(&plain, unzip(&corpus.join(SKY130))?)?;
    let cut = "!(a & b | c)".parse()?;
    for (name, library) in [("unzipped", plain), ("gzipped", corpus.join(SKY130))] {
        let library = [library];
        compare(
            &format!("sky130: open and first query, against reading the {name} file and expanding"),
            1,
            || {
                let index = Index::open(&saved).expect("just saved");
                black_box(index.lookup(&cut).expect("narrow").bindings().next().map(|b| b.area()));
                index
            },
            || (read(&library).expect("read before"), VariantMap::new(index.cells())),
        );
    }
    Ok(())
}

fn wide(corpus: &Path) -> Result<()> {
    let mut files: Vec<_> =
        fs::read_dir(corpus.join("liberty"))?.flatten().map(|e| e.path()).collect();
    files.retain(|file| {
        file.file_name().is_some_and(|name| name.to_string_lossy().starts_with("asap7"))
    });
    files.sort();
    let index = read(&files)?.build()?;
    let stream = functions(&corpus.join("functions/stream-10.txt.gz"))?;
    let (mut scratch, mut canonicalizer) = (Canonicalizer::new(), Canonicalizer::new());
    compare(
        "ASAP7, stream-10: lookup, against canonicalizing every cut",
        stream.len(),
        || {
            stream
                .iter()
                .flat_map(|cut| index.lookup_with(cut, &mut scratch))
                .filter(|m| !m.is_empty())
                .count()
        },
        || stream.iter().filter(|cut| black_box(canonicalizer.canonicalize(cut)).is_ok()).count(),
    );
    Ok(())
}

fn dont_cares(index: &Index, stream: &[TruthTable]) -> Result<()> {
    let mut forms = vec![None; index.class_count()];
    for truth in index.cells().iter().flat_map(|cell| cell.outputs()).filter_map(|pin| pin.truth())
    {
        let matches = index.lookup(truth)?;
        matches.class_id().into_iter().for_each(|class| forms[class] = matches.form());
    }
    let forms: Vec<_> = forms.into_iter().flatten().collect();
    let mut rng = fastrand::Rng::with_seed(1);
    for percent in [90, 50, 25] {
        let mut queries = Vec::new();
        for cut in stream.iter().filter(|cut| cut.inputs() == 6).step_by(400) {
            let care = TruthTable::from_fn(6, |_| rng.u32(..100) < percent)?;
            let found = index.lookup_care(cut, &care)?;
            let classes = found.completions().chunk_by(|a, b| a.class_id() == b.class_id()).count();
            assert_eq!(classes, classes_that_agree(&forms, cut, &care), "{cut} on {care}");
            queries.push((cut, care));
        }
        compare(
            &format!(
                "sky130, 6 leaves, {percent}% cared for: against every transform of every class"
            ),
            queries.len(),
            || {
                queries
                    .iter()
                    .flat_map(|(cut, care)| index.lookup_care(cut, care))
                    .filter(|m| !m.is_empty())
                    .count()
            },
            || {
                queries
                    .iter()
                    .map(|(cut, care)| classes_that_agree(&forms, cut, care))
                    .sum::<usize>()
            },
        );
    }
    Ok(())
}

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let corpus = PathBuf::from(std::env::var_os("NPNIDX_CORPUS").ok_or("set NPNIDX_CORPUS")?);
    let sky130 = read(&[corpus.join(SKY130)])?.build()?;
    let stream = functions(&corpus.join("functions/stream-06.txt.gz"))?;
    println!("| | npnidx | baseline | times as fast |\n|---|--:|--:|--:|");
    narrow("sky130, stream-06", &sky130, &stream);
    narrow(
        "asap7.genlib, stream-06",
        &Index::open_or_build(corpus.join("genlib/asap7.genlib"))?,
        &stream,
    );
    start_up(&corpus, &sky130)?;
    wide(&corpus)?;
    dont_cares(&sky130, &stream)
}
