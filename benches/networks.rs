//! Lookups of networks beside their baselines: `cargo bench --bench networks -- INDEX STREAM`.
//!
//! INDEX stores networks, and STREAM is a gzipped list of hex functions of up to six inputs. It
//! prints two Markdown tables. All rows take turns, and each figure is the best of its turns.

use std::hint::black_box;
use std::time::Instant;

use hashbrown::HashMap;
use npnidx::{Canonicalizer, Index, Net, Network, NetworkOptions, Networks, TruthTable};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const TURNS: usize = 5;

/// The least seconds that each piece of work takes.
fn best_times(works: &mut [&mut dyn FnMut() -> f64]) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; works.len()];
    for _ in 0..TURNS {
        for (work, best) in works.iter_mut().zip(&mut best) {
            let start = Instant::now();
            black_box(work());
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    best
}

/// Reads every cell and net of a network, as a mapper that builds it would.
fn read_gates(network: Network<'_>) -> f64 {
    let number = |net| match net {
        Net::Leaf { leaf, negated } => 2 * leaf + usize::from(negated),
        Net::Constant(value) => usize::from(value),
        Net::Gate(gate) => gate,
    };
    let gates = network.gates().map(|gate| gate.cell_id() + gate.pins().map(number).sum::<usize>());
    gates.sum::<usize>() as f64
}

fn sets(path: &str, cuts: &[TruthTable]) -> Result<()> {
    let index = Index::open(path)?;
    // The same cells in an index without networks.
    let mut builder = npnidx::IndexBuilder::new(npnidx::BuildOptions::new())?;
    let usable = index.cells().iter().filter(|cell| cell.status() == npnidx::Status::Usable);
    usable.cloned().try_for_each(|cell| builder.add_cell(cell))?;
    let plain = builder.build()?;
    let options = NetworkOptions::new().with_classes(2000).with_threads(1);

    let first_lookup =
        |networks: Networks<'_>| networks.lookup(&cuts[0]).map_or(0.0, |m| m.iter().len() as f64);
    let times = best_times(&mut [
        &mut || {
            first_lookup(
                Networks::new(&Index::open(path).expect("it opened")).expect("it is whole"),
            )
        },
        &mut || first_lookup(Networks::derive(&plain, &options)),
        &mut || first_lookup(Networks::new(&plain).expect("nothing is stored")),
    ]);
    let sets = [
        ("Stored", Networks::new(&index)?),
        ("Derived, 2,000 wide classes", Networks::derive(&plain, &options)),
        ("Derived by default", Networks::new(&plain)?),
    ];
    let area =
        |networks: &Networks<'_>, cut| Some(networks.lookup(cut).ok()?.exact().next()?.area());
    let common: Vec<_> =
        cuts.iter().filter(|cut| sets.iter().all(|set| area(&set.1, cut).is_some())).collect();
    println!(
        "| Set | Classes | To the first lookup | Cuts answered | Mean area |\n|---|--:|--:|--:|--:|"
    );
    for ((name, networks), seconds) in sets.iter().zip(times) {
        let answered = cuts.iter().filter(|cut| area(networks, cut).is_some()).count();
        let share = 100.0 * answered as f64 / cuts.len() as f64;
        let mean =
            common.iter().filter_map(|cut| area(networks, cut)).sum::<f64>() / common.len() as f64;
        let (classes, ms) = (networks.class_count(), seconds * 1e3);
        println!("| {name} | {classes} | {ms:.1} ms | {share:.2}% | {mean:.3} |");
    }
    Ok(())
}

fn lookups(networks: &Networks<'_>, cuts: &[TruthTable]) -> Result<()> {
    let words: Vec<_> = cuts.iter().map(|cut| (cut.inputs(), cut.words()[0])).collect();
    let find = |&(leaves, bits): &(usize, u64)| networks.lookup_word(leaves, bits).expect("narrow");
    let forms: HashMap<_, _> =
        (0..).map_while(|class| Some((networks.form(class)?, class))).collect();
    let mut seen = HashMap::new();
    for (word, cut) in words.iter().zip(cuts) {
        if seen.insert(*word, find(word).class()).is_none() {
            find(word)
                .iter()
                .chain(find(word).exact())
                .try_for_each(|network| network.check(cut))?;
        }
    }

    let mut canonicalizer = Canonicalizer::new();
    let mut class_by_form =
        |cut| forms.get(canonicalizer.canonicalize(cut).expect("narrow").form());
    let names = [
        "The class",
        "The area of the smallest exact network",
        "The smallest network with free negations, and all its gates",
        "The smallest exact network, and all its gates",
        "The smallest network from given phases",
        "The smallest network with free negations, and its delays",
        "Baseline: the class, by canonical form and hash table",
        "Bound: the class, from a hash table of this stream's functions",
    ];
    let times = best_times(&mut [
        &mut || words.iter().filter_map(|word| find(word).class()).sum::<usize>() as f64,
        &mut || words.iter().filter_map(|word| find(word).exact().next()).map(|n| n.area()).sum(),
        &mut || words.iter().filter_map(|word| find(word).iter().next()).map(read_gates).sum(),
        &mut || words.iter().filter_map(|word| find(word).exact().next()).map(read_gates).sum(),
        &mut || {
            words.iter().filter_map(|word| find(word).smallest_from(0x3f, 0x05)).map(|n| n.1).sum()
        },
        &mut || words.iter().filter_map(|word| find(word).iter().next()).map(|n| n.delay()).sum(),
        &mut || cuts.iter().filter_map(&mut class_by_form).sum::<usize>() as f64,
        &mut || words.iter().filter_map(|word| seen[word]).sum::<usize>() as f64,
    ]);
    println!("| Per cut | Time | Times as fast as the baseline |\n|---|--:|--:|");
    for (name, seconds) in names.iter().zip(&times) {
        let ns = seconds * 1e9 / cuts.len() as f64;
        println!("| {name} | {ns:.0} ns | {:.1} |", times[6] / seconds);
    }
    Ok(())
}

fn main() -> Result<()> {
    // Cargo adds `--bench`, and without arguments a plain `cargo bench` has nothing to measure.
    let arguments: Vec<_> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let [path, stream] = &arguments[..] else {
        eprintln!("run this benchmark with scripts/bench_networks.py");
        return Ok(());
    };
    let text =
        std::io::read_to_string(flate2::read::MultiGzDecoder::new(std::fs::File::open(stream)?))?;
    let cuts = text.lines().map(|line| TruthTable::from_hex(line, None));
    let cuts = cuts.collect::<npnidx::Result<Vec<_>>>()?;
    sets(path, &cuts)?;
    println!();
    lookups(&Networks::new(&Index::open(path)?)?, &cuts)
}
