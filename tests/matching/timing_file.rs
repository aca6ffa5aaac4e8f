//! The timing sections of an index file: kept, absent, damaged and forged.

use std::ops::Range;
use std::path::Path;

use fastrand::Rng;
use npnidx::{
    BuildOptions, Edge, ErrorKind, Goal, Index, IndexBuilder, NetworkOptions, Networks, Role,
    TimedSignal,
};

use crate::common::{index_of, sample};

const SMALL: &str = "GATE inv 1 y=!a; PIN * INV 1 9 1 1 2 1
    GATE aoi 2 y=!(a*b+c); PIN * INV 1 9 1 2 1 3
    GATE ha 3 s=a^b; PIN * UNKNOWN 1 9 3 0 3 0 GATE ha 3 c=a*b; PIN * NONINV 1 9 2 0 2 0
    LATCH ff 4 q=d; PIN d NONINV 1 9 0 0 0 0 SEQ q ANY RISING_EDGE CONTROL ck 1 9 5 1 5 1 CONSTRAINT d 1 1";

/// The bytes of each section whose name starts with `start`.
fn sections(file: &[u8], start: &str) -> Vec<Range<usize>> {
    let word = |bytes: &[u8]| u32::from_le_bytes(bytes[..4].try_into().unwrap()) as usize;
    let entries = file[32..].chunks(24).take(word(&file[20..]));
    let range = |entry: &[u8]| word(&entry[8..])..word(&entry[8..]) + word(&entry[16..]);
    entries
        .filter(|entry| entry.starts_with(start.as_bytes()))
        .map(range)
        .filter(|range| !range.is_empty())
        .collect()
}

#[test]
fn an_index_of_format_version_1_says_to_build_it_again() {
    let index =
        Index::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/indexes/v1.npnidx")).unwrap();
    let error = index.timing().unwrap_err();
    assert!(
        error.kind() == ErrorKind::UnsupportedVersion && error.message().contains("build it again")
    );
    assert!(!index.has_tables() && index.classes().len() == index.class_count());
}

/// The file is as the first release of its format wrote it, from `v2.lib` beside it.
#[test]
fn an_index_of_format_version_2_opens_whole() {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/indexes");
    let (source, path) = (directory.join("v2.lib"), directory.join("v2.npnidx"));
    let options = BuildOptions::new().with_dont_use("dff_big").with_slew(10.0).with_load(2.0);
    if std::env::var_os("NPNIDX_UPDATE_INDEX").is_some() {
        let mut builder = IndexBuilder::new(options.clone()).unwrap();
        builder.add_file(&source).unwrap();
        let few = NetworkOptions::new().with_classes(20);
        builder.build().unwrap().with_networks(&few).unwrap().save(&path).unwrap();
    }
    let index = Index::open(path).unwrap();
    assert_eq!((index.format_version(), index.options()), (2, &options));
    assert!(!sections(index.as_bytes(), "TAIL ").is_empty());
    index.verify().unwrap();
    index.verify_sources([source]).unwrap();

    let cells = index.cells();
    assert_eq!(
        (cells[1].library(), cells[1].role(), cells[4].is_dont_use()),
        (Some("v2"), Role::Clock, true)
    );
    let cut = "a & !b".parse().unwrap();
    index.lookup(&cut).unwrap().bindings().next().unwrap().check(&cut).unwrap();

    let library = index.timing().unwrap();
    let (inverter, flop) = (library.cell(0), &library.flip_flops(Edge::Rise)[0]);
    assert_eq!(inverter.arcs().next().unwrap().at(Edge::Rise, 60.0, 3.0), Some((25.0, 30.0)));
    let (input, output) = (inverter.input(0), inverter.output(0));
    assert_eq!((input.capacitance(Edge::Rise), input.max_transition()), (1.5, Some(500.0)));
    assert_eq!((output.max_capacitance(), inverter.leakage()), (Some(40.0), Some(0.5)));
    assert_eq!(library.cell(2).arcs().next().unwrap().when(), Some("B"));
    assert_eq!(
        (flop.cell_id(), flop.inverted_output(), flop.ties()),
        (3, Some(0), &[(1, true)][..])
    );
    assert_eq!(library.cell(3).setups().next().unwrap().at(Edge::Rise, 0.0, 0.0), Some((7.0, 0.0)));

    let (networks, parity) = (Networks::new(&index).unwrap(), "a ^ b ^ c".parse().unwrap());
    assert!(index.has_tables() && index.has_networks());
    networks.lookup(&parity).unwrap().iter().next().unwrap().check(&parity).unwrap();
}

#[test]
fn damaged_tables_spare_lookups_and_never_give_a_delay() {
    let gates: String =
        (0..400).map(|n| format!("GATE g{n} 1 y=a*b; PIN * NONINV 1 9 {n} 1 2 1\n")).collect();
    let bytes = index_of(&gates).as_bytes().to_vec();
    let (tail, mut rng) = (sections(&bytes, "TAIL ")[0].clone(), Rng::with_seed(1));
    for _ in 0..40 {
        let mut damaged = bytes.clone();
        let section = rng.choice(
            sections(&bytes, "TIM")
                .into_iter()
                .filter(|range| tail.contains(&range.start))
                .collect::<Vec<_>>(),
        );
        damaged[rng.usize(section.unwrap())] ^= 1 << rng.u8(..8);
        let index = Index::from_bytes(damaged).unwrap();
        assert_eq!(index.lookup(&"a & b".parse().unwrap()).unwrap().bindings().count(), 400);
        for error in
            [index.timing().unwrap_err(), index.timing().unwrap_err(), index.verify().unwrap_err()]
        {
            assert_eq!(error.kind(), ErrorKind::Corrupt);
        }
    }
}

/// Uses all of an index's timing, and tells whether every number that came out was finite.
fn exercise(index: &Index) -> npnidx::Result<bool> {
    let (library, mut is_finite) = (index.timing()?, true);
    for (id, cell) in index.cells().iter().enumerate() {
        let timing = library.cell(id);
        for arc in timing.arcs().chain(timing.setups()) {
            assert!(
                !format!("{arc:?} {} {}", cell.pin_name(arc.from()), cell.pin_name(arc.to()))
                    .is_empty()
            );
            let tables =
                Edge::BOTH.into_iter().flat_map(|edge| [arc.delay(edge), arc.slew(edge)]).flatten();
            is_finite &=
                tables.flat_map(|table| table.values().chain(table.loads())).all(f32::is_finite);
        }
        library.sizes(id)?;
    }
    library.flip_flops(Edge::Rise);
    for class in index.classes() {
        class.best_loaded(false, &[[TimedSignal::default(); 2]; 3], [1.0; 2], Goal::Delay)?;
    }
    Ok(is_finite)
}

#[test]
fn forged_timing_never_panics_and_verify_catches_numbers_that_make_no_sense() {
    let bytes = index_of(SMALL).as_bytes().to_vec();
    let (ranges, mut rng) = (sections(&bytes, "TIM"), Rng::with_seed(2));
    let (mut refused, mut caught) = (0, 0);
    for round in 0..2500 {
        let mut forged = bytes.clone();
        let at = rng.usize(ranges[round % ranges.len()].clone());
        let value = [rng.u8(..), rng.u8(..8), forged[at] ^ 1, 255][rng.usize(..4)];
        forged[at - rng.usize(..2)..=at].fill(value);
        let checksum = xxhash_rust::xxh3::xxh3_64(&forged[16..]);
        forged[8..16].copy_from_slice(&checksum.to_le_bytes());
        let Ok(index) = Index::from_bytes(forged) else { continue };
        let outcome = exercise(&index);
        if !matches!(outcome, Ok(true)) {
            assert_eq!(index.verify().unwrap_err().kind(), ErrorKind::Corrupt);
            *(if outcome.is_ok() { &mut caught } else { &mut refused }) += 1;
        }
    }
    assert!(refused > 300 && caught > 5, "{refused} refused, {caught} caught");
}

#[test]
fn sources_in_another_order_are_not_stale_for_having_been_read_otherwise() {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let sources =
        ["faults/always-on.lib", "faults/capacitances.lib"].map(|name| directory.join(name));
    let index = Index::open(directory.join("indexes/v1-two-sources.npnidx")).unwrap();
    index.verify_sources(sources.iter().rev()).unwrap();
    let mut builder = IndexBuilder::new(BuildOptions::new()).unwrap();
    sources.iter().for_each(|path| builder.add_file(path).unwrap());
    assert_ne!(builder.build().unwrap().cells()[3].status(), index.cells()[3].status());
    assert_eq!(index.verify_sources([sample("sample.lib")]).unwrap_err().kind(), ErrorKind::Stale);
}
