//! The paper's experiment: the same search with DC signatures and with cofactor signatures alone.
//!
//! `scripts/bench_canon.py` runs this in a release build and reads the lines it prints.

use std::collections::HashSet;
use std::io::Read;
use std::time::{Duration, Instant};

use super::Canonicalizer;
use super::tests::random_circuit;
use crate::truth::TruthTable;

/// Low enough that the few functions that the baseline cannot finish cost little.
const WORK_LIMIT: u64 = 1_000_000_000;

const ROUNDS: usize = 3;

struct Outcome {
    form: TruthTable,
    time: Duration,
    candidates: u64,
}

/// `None` at the work limit.
fn search<const DC: bool>(
    canonicalizer: &mut Canonicalizer,
    function: &TruthTable,
) -> Option<Outcome> {
    let (before, start) = (canonicalizer.statistics().candidates(), Instant::now());
    let canonical = canonicalizer.canonicalize_wide::<DC>(function).ok()?;
    let (time, candidates) = (start.elapsed(), canonicalizer.statistics().candidates() - before);
    assert!(canonical.transform().apply(function).unwrap() == *canonical.form());
    Some(Outcome { form: canonical.into_form(), time, candidates })
}

fn pass<const DC: bool>(
    canonicalizer: &mut Canonicalizer,
    functions: &[TruthTable],
    outcomes: &mut Vec<Option<Outcome>>,
) {
    for (i, function) in functions.iter().enumerate() {
        match outcomes.get_mut(i) {
            None => outcomes.push(search::<DC>(canonicalizer, function)),
            Some(Some(outcome)) => {
                outcome.time = outcome.time.min(search::<DC>(canonicalizer, function).unwrap().time)
            }
            Some(None) => {}
        }
    }
}

/// Prints the set, the width, the functions that both finish, those that each does not, and then
/// mean seconds and candidates for cofactor and for DC signatures.
fn report(set: &str, functions: &[TruthTable]) {
    let mut canonicalizer = Canonicalizer::new().with_work_limit(WORK_LIMIT);
    let (mut baseline, mut dc) = (Vec::new(), Vec::new());
    // The sides take turns, and each function's least time counts, so that neither pays for a cold start.
    for _ in 0..ROUNDS {
        pass::<false>(&mut canonicalizer, functions, &mut baseline);
        pass::<true>(&mut canonicalizer, functions, &mut dc);
    }
    let both: Vec<_> =
        baseline.iter().zip(&dc).filter_map(|(a, b)| Some([a.as_ref()?, b.as_ref()?])).collect();

    // The two forms differ, but they must split the functions into the same classes.
    let classes =
        |side: usize| both.iter().map(|pair| &pair[side].form).collect::<HashSet<_>>().len();
    let joint: HashSet<_> = both.iter().map(|[a, b]| (&a.form, &b.form)).collect();
    assert_eq!([classes(0), classes(1)], [joint.len(); 2], "{set}");

    let unfinished =
        |side: &[Option<Outcome>]| side.iter().filter(|outcome| outcome.is_none()).count();
    let inputs = functions[0].inputs();
    print!(
        "experiment {set} {inputs} {} {} {}",
        both.len(),
        unfinished(&baseline),
        unfinished(&dc)
    );
    for side in 0..2 {
        let time: Duration = both.iter().map(|pair| pair[side].time).sum();
        let candidates: u64 = both.iter().map(|pair| pair[side].candidates).sum();
        let count = both.len() as f64;
        print!(" {:e} {}", time.as_secs_f64() / count, candidates as f64 / count);
    }
    println!();
}

fn cuts(inputs: usize, count: usize) -> Vec<TruthTable> {
    let corpus = std::env::var("NPNIDX_CORPUS").expect("NPNIDX_CORPUS names the corpus");
    let path = format!("{corpus}/functions/cuts-{inputs:02}.txt.gz");
    let mut text = String::new();
    let file = std::fs::File::open(&path).expect(&path);
    flate2::read::MultiGzDecoder::new(file).read_to_string(&mut text).expect(&path);
    let lines = text.lines().step_by(text.lines().count().div_ceil(count));
    lines.map(|line| TruthTable::from_hex(line, None).unwrap()).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn cofactor_signatures_alone_give_the_same_classes() {
    let mut rng = fastrand::Rng::with_seed(1);
    println!();
    for inputs in 7..=22 {
        let count = (1 << (26 - inputs)).clamp(50, 2000);
        let mut table = |_| TruthTable::from_word_fn(inputs, |_| rng.u64(..));
        report("tables", &Vec::from_iter((0..count).map(&mut table)));
        let mut circuit = |_| random_circuit(inputs, 25, &mut rng);
        report("circuits", &Vec::from_iter((0..count).map(&mut circuit)));
        if inputs == 7 || inputs % 2 == 0 {
            report("cuts", &cuts(inputs, 2000));
        }
    }
}
