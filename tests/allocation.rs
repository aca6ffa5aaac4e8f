//! Narrow lookups allocate nothing. A binary of its own, since it replaces the allocator.

use npnidx::{Goal, Index, Signal, TruthTable};

#[test]
fn a_lookup_of_up_to_six_leaves_allocates_nothing() {
    // Twelve irregular six-input cells outgrow the variant table, which brings in the other route.
    let mut rng = fastrand::Rng::with_seed(1);
    let mut builder = npnidx::IndexBuilder::new(Default::default()).unwrap();
    let irregular: Vec<_> = (0..12).map(|_| rng.u64(..)).collect();
    for &bits in &irregular {
        let cell = (0..6).fold(npnidx::Cell::new(format!("g{bits}"), 1.0), |c, i| {
            c.with_input(format!("p{i}"), 1.0)
        });
        builder
            .add_cell(cell.with_output("y", TruthTable::from_words(6, &[bits]).unwrap(), &[1.0; 6]))
            .unwrap();
    }
    let sample = Index::open_or_build(concat!(env!("CARGO_MANIFEST_DIR"), "/libraries/sample.lib"));
    let narrow = (0..256).map(|bits| (bits as usize % 4, bits));
    let cuts: Vec<_> = narrow.chain(irregular.iter().map(|&bits| (6, !bits))).collect();

    for index in [sample.unwrap(), builder.build().unwrap()] {
        let mut found = 0;
        let counted = allocation_counter::measure(|| {
            for &(leaves, bits) in &cuts {
                let matches =
                    index.lookup(&TruthTable::from_words(leaves, &[bits]).unwrap()).unwrap();
                found +=
                    matches.bindings().chain(matches.shortlist()).flat_map(|b| b.pins()).count();
                matches.best(true, &[[Signal::default(); 2]; 6], Goal::Delay).unwrap();
            }
        });
        assert_eq!(counted.count_total, 0);
        assert!(found > 0);
    }
}

#[test]
fn batches_and_dont_cares_of_words_allocate_nothing() {
    let index = Index::open_or_build(concat!(env!("CARGO_MANIFEST_DIR"), "/libraries/sample.lib"));
    let (index, cuts) = (index.unwrap(), Vec::from_iter(0..256));
    let (mut results, mut completions) = ([npnidx::WordMatch::NONE; 256], 0);
    let counted = allocation_counter::measure(|| {
        index.lookup_words(3, &cuts, &mut results).unwrap();
        for &cut in &cuts {
            completions += index.lookup_care_word(6, cut, 0x0f0f_00ff_f00f).unwrap().count();
        }
    });
    assert_eq!(counted.count_total, 0);
    assert!(completions > 0 && results.iter().any(|result| !result.is_empty()));
}

#[test]
fn a_lookup_of_networks_allocates_nothing() {
    let index = Index::open_or_build(concat!(env!("CARGO_MANIFEST_DIR"), "/libraries/sample.lib"));
    let index = index.unwrap();
    let networks = npnidx::Networks::new(&index).unwrap();
    let cuts = [(2, 0x6), (4, 0x1b93), (5, 0xffff_f888), (6, 0xffff_f888_f888_f888)];
    let counted = allocation_counter::measure(|| {
        for (leaves, bits) in cuts {
            let matches = networks.lookup_word(leaves, bits).unwrap();
            let chosen = matches.smallest_from(1, 62).unwrap().0;
            for network in matches.iter().chain(matches.exact()).chain([chosen]) {
                assert!(
                    network.delay() > 0.0 && network.gates().flat_map(|g| g.pins()).count() > 0
                );
            }
        }
    });
    assert_eq!(counted.count_total, 0);
}

#[test]
fn timing_and_the_choice_under_load_allocate_nothing() {
    let index = Index::open_or_build(concat!(env!("CARGO_MANIFEST_DIR"), "/libraries/sample.lib"));
    let (index, leaves) = (index.unwrap(), [[npnidx::TimedSignal::default(); 2]; 6]);
    let narrow: Vec<_> =
        index.classes().filter(|class| class.form().unwrap().inputs() <= 6).collect();
    index.timing().unwrap();
    let mut delays = 0;
    let counted = allocation_counter::measure(|| {
        for (class, negated) in narrow.iter().flat_map(|class| [(class, false), (class, true)]) {
            if let Some(choice) =
                class.best_loaded(negated, &leaves, [4.0; 2], Goal::Delay).unwrap()
            {
                let arcs = index.timing().unwrap().cell(choice.binding().cell_id()).arcs();
                delays += arcs.filter_map(|arc| arc.at(npnidx::Edge::Rise, 9.0, 4.0)).count();
            }
        }
    });
    assert_eq!(counted.count_total, 0);
    assert!(delays > 20);
}
