//! The index as a file: saved, opened, damaged and forged.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use npnidx::{BuildOptions, ErrorKind, Goal, Index, IndexBuilder, Signal, Status, TruthTable};

use crate::cells::{agrees_on_four_inputs, finds_every_cell};
use crate::common::{index_of, sample, sample_index};
use crate::oracle::*;

const SMALL: &str = "GATE inv 1 y=!a; PIN * INV 1 9 1 0 1 0
    GATE nand 2 y=!(a*b); PIN a INV 1 9 1 0 1 0 PIN b INV 1 9 2 0 2 0
    GATE ha 3 s=a^b; PIN * UNKNOWN 1 9 3 0 3 0
    GATE ha 3 c=a*b; PIN * NONINV 1 9 2 0 2 0
    GATE and7 4 y=a*b*c*d*e*f*g; PIN * NONINV 1 9 4 0 4 0";

/// Gives changed bytes a valid checksum, as `docs/index-format.md` defines it.
fn sealed(mut bytes: Vec<u8>) -> Vec<u8> {
    let checksum = xxhash_rust::xxh3::xxh3_64(&bytes[16..]);
    bytes[8..16].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

/// The byte range of a section.
fn section(bytes: &[u8], tag: &str) -> std::ops::Range<usize> {
    let entry = bytes[32..].chunks(24).find(|entry| entry.starts_with(tag.as_bytes())).unwrap();
    let [offset, length] =
        [8, 16].map(|at| u64::from_le_bytes(entry[at..at + 8].try_into().unwrap()) as usize);
    offset..offset + length
}

#[test]
fn a_saved_index_opens_whole_from_a_file_or_from_unaligned_bytes() {
    let options =
        BuildOptions::new().with_dont_use("*_X2").with_allow("INV*").with_slew(35.0).with_load(2.5);
    let mut builder = IndexBuilder::new(options.clone()).unwrap();
    builder.add_file(sample("sample.lib")).unwrap();
    let built = builder.build().unwrap();
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("sample.npnidx");
    built.save(&path).unwrap();
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1, "no temporary file is left");

    let shifted: &'static [u8] = &[&[0], built.as_bytes()].concat().leak()[1..];
    for index in [Index::open(&path), Index::open_or_build(&path), Index::from_bytes(shifted)] {
        let index = index.unwrap();
        assert_eq!((index.cells(), index.sources()), (built.cells(), built.sources()));
        assert_eq!(index.options(), &options);
        index.verify().unwrap();
        finds_every_cell(&index, 2);
    }
}

#[test]
fn the_same_input_gives_the_same_bytes_from_any_directory() {
    let directory = tempfile::tempdir().unwrap();
    let copy = directory.path().join("sample.lib");
    fs::copy(sample("sample.lib"), &copy).unwrap();
    assert!(Index::open_or_build(copy).unwrap().as_bytes() == sample_index().as_bytes());
}

#[test]
fn an_open_index_outlives_the_replacement_of_its_file() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("cells.npnidx");
    sample_index().save(&path).unwrap();
    let old = Index::open(&path).unwrap();
    index_of(SMALL).save(&path).unwrap();
    finds_every_cell(&old, 1);
    assert_eq!(old.max_inputs(), 9);
    assert_eq!(Index::open(&path).unwrap().max_inputs(), 7);
    let error = old.save(directory.path().join("absent/cells.npnidx")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io);
}

#[test]
fn threads_share_an_index() {
    let index = sample_index();
    std::thread::scope(|scope| {
        (0..4).for_each(|_| drop(scope.spawn(|| finds_every_cell(&index, 3))))
    });
}

#[test]
fn every_flipped_byte_and_every_truncation_is_a_typed_error() {
    let bytes = index_of(SMALL).as_bytes().to_vec();
    for at in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[at] ^= 1 << (at % 8);
        let expected = match at {
            0..8 => ErrorKind::NotAnIndex,
            16..20 => ErrorKind::UnsupportedVersion,
            _ => ErrorKind::Corrupt,
        };
        assert_eq!(Index::from_bytes(flipped).unwrap_err().kind(), expected, "byte {at}");
        let expected = if at == 0 { ErrorKind::NotAnIndex } else { ErrorKind::Corrupt };
        assert_eq!(Index::from_bytes(bytes[..at].to_vec()).unwrap_err().kind(), expected);
    }
    let error = Index::open(sample("sample.lib")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotAnIndex);
    assert!(error.location().unwrap().file().ends_with("sample.lib"));
}

/// Uses every part of an index. Tells whether the bindings for `cuts` were all there and right.
fn exercise(index: &Index, cuts: &[TruthTable]) -> bool {
    let mut right = true;
    for cut in cuts {
        let Ok(matches) = index.lookup(cut) else { return false };
        let lists = matches.bindings().take(50).chain(matches.shortlist().take(50));
        for binding in lists.chain(matches.all_bindings().take(50)) {
            right &= binding.check(cut).is_ok()
                & !format!("{binding} {:?}", binding.pins().last()).is_empty();
        }
        right &= matches.transform().is_some() & matches.form().is_some();
        let leaves = vec![[Signal::new(1.0, 1.0); 2]; cut.inputs()];
        let _ =
            (matches.best(false, &leaves, Goal::Delay), matches.best(true, &leaves, Goal::Area));
        let _ = index.lookup_multi(&[cut.clone(), "8".parse().unwrap()]);
        let care = TruthTable::from_fn(cut.inputs(), |minterm| minterm != 1).unwrap();
        let _ = index.lookup_care(cut, &care).map(|found| found.bindings().count());
    }
    right
}

#[test]
fn a_forged_index_never_panics_and_verify_catches_its_wrong_answers() {
    let original = index_of(SMALL);
    let bytes = original.as_bytes();
    let mut rng = Rng::with_seed(17);
    let cuts: Vec<_> = original
        .cells()
        .iter()
        .flat_map(|c| c.outputs())
        .map(|o| o.truth().unwrap().clone())
        .collect();
    assert!(exercise(&original, &cuts));
    let tags = [
        "CATALOG", "CELLS", "CELLDATA", "FORMS", "CLASSES", "MEMBERS", "SHORT", "WIRINGS",
        "VARIANTS", "PILOTS", "SLOTS",
    ];
    let mut ranges = tags.map(|tag| section(bytes, tag)).to_vec();
    ranges.extend([section(bytes, "COLUMNS"), 20..32 + 12 * 24]);
    let (mut opened, mut wrong) = (0, 0);
    for round in 0..6000 {
        let mut forged = bytes.to_vec();
        for _ in 0..rng.usize(1..3) {
            let byte = &mut forged[rng.usize(ranges[round % ranges.len()].clone())];
            *byte = [rng.u8(..), rng.u8(..8), *byte ^ 1, 255][rng.usize(..4)];
        }
        let Ok(index) = Index::from_bytes(sealed(forged)) else { continue };
        opened += 1;
        let (is_right, verdict) = (exercise(&index, &cuts), index.verify());
        if !is_right && index.cells() == original.cells() {
            wrong += 1;
            assert_eq!(verdict.unwrap_err().kind(), ErrorKind::Corrupt);
        }
    }
    assert!(opened > 1000 && wrong > 500, "{opened} opened, {wrong} wrong");
}

/// [`SMALL`] after so many inverters that cells are decoded only when they are asked for.
fn large_library() -> String {
    let padding = "x".repeat(500);
    let inverter = |i| format!("GATE inv{padding}{i} {} y=!a; PIN * INV 1 9 1 0 1 0\n", 5 + i);
    (0..600).map(inverter).collect::<String>() + SMALL
}

#[test]
fn a_large_index_gives_the_same_cells_one_by_one_as_all_together() {
    let bytes = index_of(&large_library()).as_bytes().to_vec();
    let [one_by_one, together] = [(); 2].map(|()| Index::from_bytes(bytes.clone()).unwrap());
    let (cells, small) = (together.cells(), index_of(SMALL));
    assert_eq!(&cells[600..], small.cells());
    let mut seen = 0;
    for name in ["inv", "nand", "ha.s", "and7"] {
        let cut = &one_by_one.parse(name, None).unwrap().tables()[0].clone();
        for binding in one_by_one.lookup(cut).unwrap().bindings() {
            assert_eq!(binding.cell(), &cells[binding.cell_id()]);
            binding.check(cut).unwrap();
            seen += 1;
        }
    }
    assert!(seen > 600);
    assert_eq!(one_by_one.cells(), cells);
    one_by_one.verify().unwrap();
}

#[test]
fn a_forged_cell_of_a_large_index_never_panics_and_verify_catches_it() {
    let (original, small) = (index_of(&large_library()), index_of(SMALL));
    let bytes = original.as_bytes();
    let cuts = ["7", "6", "8", "a&b&c&d&e&f&g"].map(|text| text.parse().unwrap());
    let (records, mut malformed) = (section(bytes, "CELLDATA"), 0);
    for at in records.end - section(small.as_bytes(), "CELLDATA").len()..records.end {
        let mut forged = bytes.to_vec();
        forged[at] = 255;
        crate::forgery::reseal(&mut forged);
        let index = Index::from_bytes(forged).unwrap();
        exercise(&index, &cuts);
        if index.cells()[600..].iter().any(|cell| cell.name().is_empty()) {
            malformed += 1;
            assert_eq!(index.verify().unwrap_err().kind(), ErrorKind::Corrupt);
        }
    }
    assert!(malformed > 50, "{malformed} malformed");
}

#[test]
fn a_changed_missing_or_extra_source_makes_an_index_stale() {
    let index = sample_index();
    let directory = tempfile::tempdir().unwrap();
    let text = fs::read_to_string(sample("sample.lib")).unwrap();
    let [renamed, changed] = ["other.lib", "sample.lib"].map(|name| directory.path().join(name));
    fs::write(&renamed, &text).unwrap();
    fs::write(&changed, text + "\n").unwrap();
    index.verify_sources([&renamed]).unwrap();
    for paths in [vec![&changed], vec![], vec![&renamed, &sample("sample.genlib")]] {
        assert_eq!(index.verify_sources(paths).unwrap_err().kind(), ErrorKind::Stale);
    }
}

#[test]
fn the_order_of_sources_matters_only_if_it_changes_a_cell() {
    let directory = tempfile::tempdir().unwrap();
    let [small, large, other] = [("inv", 1), ("inv", 2), ("other", 3)].map(|(name, area)| {
        let path = directory.path().join(format!("{area}.genlib"));
        fs::write(&path, format!("GATE {name} {area} y=!a; PIN * INV 1 9 1 0 1 0")).unwrap();
        path
    });
    let mut builder = IndexBuilder::new(BuildOptions::new()).unwrap();
    [&small, &large, &other].iter().for_each(|path| builder.add_file(path).unwrap());
    let index = builder.build().unwrap();
    index.verify_sources([&other, &small, &large]).unwrap();
    assert_eq!(
        index.verify_sources([&large, &small, &other]).unwrap_err().kind(),
        ErrorKind::Stale
    );
}

/// The file is as the first release wrote it, from `v1.lib` beside it. Never build it again.
#[test]
fn an_index_of_format_version_1_opens_whole() {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/indexes");
    let index = Index::open(directory.join("v1.npnidx")).unwrap();
    assert_eq!(index.format_version(), 1);
    index.verify().unwrap();
    index.verify_sources([directory.join("v1.lib")]).unwrap();
    let options = BuildOptions::new()
        .with_dont_use("*_big")
        .with_allow("inv*")
        .with_slew(10.0)
        .with_load(2.0);
    assert_eq!(index.options(), &options);
    let statuses: Vec<_> = index.cells().iter().map(|cell| (cell.name(), cell.status())).collect();
    let usable = ["tie", "inv", "nand2", "ha", "aoi43"].map(|name| (name, Status::Usable));
    assert_eq!(
        statuses,
        [&usable[..], &[("nand2_big", Status::DontUse), ("dff", Status::Sequential)]].concat()
    );

    let nand = &index.cells()[2];
    assert_eq!((nand.area(), nand.inputs()[1].capacitance()), (3.75, 1.5));
    let bus = &index.cells()[4].buses()[0];
    assert_eq!((bus.name(), bus.pins().join(" ")), ("B", "B[2] B[1] B[0]".into()));
    assert_eq!(nand.format(), Some(npnidx::Format::Liberty));
    let arcs =
        nand.outputs()[0].timings().iter().map(|arc| (arc.delay(), arc.intrinsic(), arc.slope()));
    assert_eq!(arcs.collect::<Vec<_>>(), [(14.0, 10.0, 2.0), (18.0, 12.0, 3.0)]);
    let late_b = [[Signal::new(0.0, 0.0); 2], [Signal::new(50.0, 0.0); 2]];
    let best = index.lookup(&"a & !b".parse().unwrap()).unwrap().best(true, &late_b, Goal::Area);
    assert_eq!(best.unwrap().unwrap().binding().to_string(), "Y = !nand2(A=!b, B=a)");
    assert_eq!(index.lookup_multi(&["6".parse().unwrap(), "8".parse().unwrap()]).unwrap().len(), 1);
    finds_every_cell(&index, 10);
    agrees_on_four_inputs(&index);
    assert_eq!(distinct(index.constants(true).map(Wiring::of)).len(), 1);
}
