//! Networks of cells, checked by re-evaluation, against enumeration and against ABC.

mod enumeration;
mod stored;

use fastrand::Rng;
use npnidx::{Index, Net, Network, NetworkOptions, Networks, TruthTable};

use self::enumeration::{LEAVES, apply, least_areas};
use crate::common::{corpus, gunzip, index_of, sample_index, tool};
use crate::tied::{fault, library};

const SMALL: &str = "
    GATE one 1.5 Y=CONST1; GATE inv 1 Y=!a; GATE nand2 2 Y=!(a*b); GATE nor2 2.25 Y=!(a+b);
    GATE xor2 5 Y=a^b; GATE aoi21 3 Y=!(a*b+c); GATE mux2 4.5 Y=a*s+b*!s;
    GATE ha 5.5 C=a*b; GATE ha 5.5 S=a^b;";

fn of_size(classes: usize) -> NetworkOptions {
    NetworkOptions::new().with_classes(classes)
}

fn table(leaves: usize, bits: u64) -> TruthTable {
    TruthTable::from_words(leaves, &[bits]).unwrap()
}

/// Compares all that a network says of itself with its gates, and its function with `cut`.
#[track_caller]
fn examine(network: Network<'_>, cut: &TruthTable, is_exact: bool) {
    network.check(cut).unwrap();
    let (mut area, mut used) = (0.0, [0; 2]);
    // Of each gate: its function, and the delay from each leaf.
    let mut gates = Vec::<(u64, [f64; 6])>::new();
    let mut previous = None;
    for gate in network.gates() {
        let instance = Some((gate.cell_id(), gate.pins().collect::<Vec<_>>()));
        assert!(!gate.shares_instance() || instance == previous, "{network}");
        previous = instance;
        area += if gate.shares_instance() { 0.0 } else { gate.cell().area() };
        let (mut inputs, mut delays) = (Vec::new(), [f64::NEG_INFINITY; 6]);
        for (net, timing) in gate.pins().zip(gate.output().timings()) {
            let mut from = [f64::NEG_INFINITY; 6];
            let value = match net {
                Net::Leaf { leaf, negated } => {
                    assert!(!(is_exact && negated), "{network}");
                    used[usize::from(negated)] |= 1 << leaf;
                    from[leaf] = 0.0;
                    LEAVES[leaf] ^ u64::from(negated).wrapping_neg()
                }
                Net::Constant(level) => {
                    assert!(!is_exact, "{network}");
                    u64::from(level).wrapping_neg()
                }
                Net::Gate(fanin) => {
                    from = gates[fanin].1;
                    gates[fanin].0
                }
            };
            inputs.push(value);
            delays = std::array::from_fn(|leaf| delays[leaf].max(from[leaf] + timing.delay()));
        }
        // The checker has seen to wider cells.
        let truth = gate.output().truth().unwrap();
        gates
            .push((if truth.inputs() <= 6 { apply(truth.words()[0], &inputs) } else { 0 }, delays));
    }
    let (function, delays) = *gates.last().unwrap();
    if network.gates().all(|gate| gate.cell().inputs().len() <= 6) {
        let function = if network.output_negated() { !function } else { function };
        assert_eq!(&table(cut.inputs(), function), cut, "{network}");
    }
    assert!(!(is_exact && network.output_negated()));
    assert!((network.area() - area).abs() <= 1e-9 * area, "{network}: {}", network.area());
    assert_eq!(network.delays(), delays, "{network}");
    assert_eq!([false, true].map(|negated| network.leaves_used(negated)), used, "{network}");
}

/// Examines every network of a cut, and their order. Gives whether there is an exact one.
#[track_caller]
fn examine_all(networks: &Networks<'_>, cut: &TruthTable) -> bool {
    let matches = networks.lookup(cut).unwrap();
    assert_eq!(matches.is_empty(), matches.iter().len() == 0);
    matches.iter().for_each(|network| examine(network, cut, false));
    assert!(matches.iter().is_sorted_by_key(|network| network.area()));
    if let Some(class) = matches.class() {
        let form = networks.form(class).unwrap().widen(cut.inputs()).unwrap();
        assert_eq!(&matches.transform().unwrap().apply(&form).unwrap(), cut);
    }
    let exact: Vec<_> = matches.exact().inspect(|&network| examine(network, cut, true)).collect();
    assert!(exact.is_sorted_by(|a, b| a.area() < b.area() && a.delay() > b.delay()), "{exact:?}");
    !exact.is_empty()
}

#[track_caller]
fn assert_complete(index: &Index) {
    let networks = Networks::derive(index, &of_size(20));
    for bits in 0..1 << 16 {
        assert!(networks.lookup_word(4, bits).unwrap().exact().next().is_some(), "{bits:04x}");
    }
    let mut rng = Rng::with_seed(4);
    for (leaves, bits) in [(1, 0), (1, 1), (1, 2), (1, 3)] {
        assert!(examine_all(&networks, &table(leaves, bits)));
    }
    for _ in 0..40 {
        assert!(examine_all(&networks, &table(rng.usize(2..=4), rng.u64(..))));
    }
}

#[test]
fn every_function_of_four_inputs_has_a_network_on_a_complete_library() {
    for genlib in [
        "GATE nand 1 Y=!(a*b);",
        "GATE nor 0 Y=!(a+b+c);",
        "GATE implies 1 Y=!a+b; GATE zero 1 Y=CONST0;",
        "GATE and 1 Y=a*b; GATE xor 1 Y=a^b; GATE one 1 Y=CONST1;",
        "GATE and 1 Y=a*b; GATE xor 1 Y=a^b; GATE xnor 1 Y=!(a^b);",
        "GATE and 1e12 Y=a*b; GATE inv 1e-6 Y=!a;",
        "GATE mux 1 Y=a*s+b*!s; GATE tie 1 L=CONST0; GATE tie 1 H=CONST1;",
        "GATE aoi 1 Y=!(a*b*c+d*e*f+g*h*i);",
        "GATE wide 1 Y=!(a*b*c*d*e*f*g+h*i*j*k*l*m*n);",
    ] {
        assert_complete(&index_of(genlib));
    }
    assert_complete(&fault("maj-inv-ties.lib"));
    assert_complete(&fault("mux-inv-ties.lib"));
}

/// Post's criterion: for each of five properties, some cell lacks it.
fn is_functionally_complete(functions: &[TruthTable]) -> bool {
    let properties: [fn(&TruthTable) -> bool; 5] = [
        |f| !f.value(0),
        |f| f.value(!0),
        |f| (0..16).all(|m| f.value(m) != f.value(!m)),
        |f| (0..256).all(|m| f.value(m & m >> 4) <= f.value(m)),
        |f| (0..256).all(|m| f.value(m) ^ f.value(m >> 4) == f.value(0) ^ f.value(m ^ m >> 4)),
    ];
    properties.iter().all(|holds| !functions.iter().all(holds))
}

#[test]
fn random_libraries_give_right_networks_and_all_of_them_if_complete() {
    let (mut rng, mut complete) = (Rng::with_seed(5), 0);
    for _ in 0..40 {
        let functions: Vec<_> =
            (0..rng.usize(1..4)).map(|_| table(rng.usize(..=4), rng.u64(..))).collect();
        let index = library(functions.into_iter().map(|f| (f, f64::from(rng.u8(..6)))));
        let usable = index.cells().iter().filter(|cell| cell.status() == npnidx::Status::Usable);
        let usable: Vec<_> =
            usable.map(|cell| cell.outputs()[0].truth().unwrap().clone()).collect();
        let index = index.with_networks(&of_size(10)).unwrap();
        index.verify().unwrap();
        let networks = Networks::new(&index).unwrap();
        let mut cuts = vec![table(1, 0), table(1, 1), table(1, 3), table(2, 8)];
        cuts.extend((0..12).map(|_| table(rng.usize(1..=4), rng.u64(..))));
        let answered = cuts.iter().filter(|cut| examine_all(&networks, cut)).count();
        examine_all(&networks, &table(0, rng.u64(..)));
        assert_eq!(answered == cuts.len(), is_functionally_complete(&usable), "{usable:?}");
        complete += usize::from(answered == cuts.len());
    }
    assert!((8..32).contains(&complete), "{complete}");
}

#[test]
fn every_class_is_found_under_any_wiring_and_the_choice_by_phases_is_the_least() {
    let index = sample_index();
    let (networks, mut rng) = (Networks::new(&index).unwrap(), Rng::with_seed(6));
    let inverter = index.inverters().next().unwrap().area();
    assert!(networks.class_count() > 600 && networks.form(networks.class_count()).is_none());
    for class in 0..networks.class_count() {
        let form = networks.form(class).unwrap();
        let mut leaves: Vec<_> = (0..rng.usize(form.inputs()..=6)).collect();
        rng.shuffle(&mut leaves);
        let transform = npnidx::Transform::new(&leaves, rng.u32(..1 << leaves.len()), rng.bool());
        let cut = transform.unwrap().apply(&form.widen(leaves.len()).unwrap()).unwrap();
        let matches = networks.lookup(&cut).unwrap();
        assert_eq!(matches.class(), Some(class));
        assert!(examine_all(&networks, &cut));

        let (positive, negative) = (rng.u32(..), rng.u32(..));
        let cost = |network: Network<'_>| {
            let inverters = (network.leaves_used(false) & !positive).count_ones()
                + (network.leaves_used(true) & !negative).count_ones()
                + u32::from(network.output_negated());
            network.area() + inverter * f64::from(inverters)
        };
        let (chosen, area) = matches.smallest_from(positive, negative).unwrap();
        let least = matches.iter().map(cost).fold(f64::INFINITY, f64::min);
        assert!((area - least).abs() < 1e-9 && (cost(chosen) - least).abs() < 1e-9, "{chosen}");
    }
    assert!(networks.lookup_word(7, 0).is_err());
}

#[test]
fn the_checker_refuses_another_function() {
    let index = sample_index();
    let networks = Networks::derive(&index, &of_size(0));
    let network = networks.lookup_word(4, 0x1b93).unwrap().exact().next().unwrap();
    for cut in [table(4, 0x1b92), table(3, 0x93)] {
        assert_eq!(network.check(&cut).unwrap_err().kind(), npnidx::ErrorKind::WrongBinding);
    }
}

#[test]
fn the_least_area_agrees_with_enumeration_of_three_cells() {
    let index = index_of(SMALL);
    let networks = Networks::derive(&index, &of_size(10_000));
    let (least, mut shared) = (least_areas(&index, 4, 3), 0);
    assert!(least.len() > 10_000);
    for bits in 0..1 << 16 {
        let network = networks.lookup_word(4, bits).unwrap().exact().next().unwrap();
        let enumerated = least.get(&(bits * 0x0001_0001_0001_0001)).copied();
        let instances = network.gates().filter(|gate| !gate.shares_instance()).count();
        shared += network.gates().count() - instances;
        match instances {
            // A constant comes from a tie cell even where a gate with joined pins is smaller.
            _ if bits == 0 || bits == 0xffff => {}
            ..=3 => assert_eq!(Some(network.area()), enumerated, "{bits:04x}: {network}"),
            _ => assert!(enumerated.is_none_or(|area| network.area() <= area), "{network}"),
        }
    }
    assert!(shared > 0, "no network uses both outputs of the half adder");
}

#[test]
fn without_tie_cells_a_constant_is_the_smallest_cell_on_a_leaf_and_its_complement() {
    let index = index_of("GATE inv 1 Y=!a; GATE nand 2 Y=!(a*b); GATE xor 5 Y=a^b;");
    let networks = Networks::derive(&index, &of_size(0));
    let area = |bits| networks.lookup_word(1, bits).unwrap().exact().next().unwrap().area();
    assert_eq!([area(0b00), area(0b11)], [4.0, 3.0]);
    assert!(examine_all(&networks, &table(1, 0)) && !examine_all(&networks, &table(0, 0)));
}

#[test]
fn ordinary_cells_come_before_clock_and_delay_cells_of_the_same_area() {
    let index = index_of(
        "GATE clkinv 1 Y=!a; PIN * INV 1 9 1 0 1 0 GATE inv 1 Y=!a; PIN * INV 1 9 2 0 2 0
         GATE slow 1 Y=a; PIN * NONINV 1 9 9 0 9 0 GATE buf 1 Y=a; PIN * NONINV 1 9 3 0 3 0",
    );
    let networks = Networks::new(&index).unwrap();
    let first = |bits| networks.lookup_word(1, bits).unwrap().exact().next().unwrap().to_string();
    assert_eq!([first(1), first(2)], ["Y = inv(a=a)", "Y = buf(a=a)"]);
}

#[test]
#[ignore = "needs the corpus"]
fn even_the_derived_set_answers_most_cuts_of_real_circuits() {
    let index =
        Index::open_or_build(corpus("liberty/sky130_fd_sc_hd__tt_025C_1v80.lib.gz")).unwrap();
    let networks = Networks::new(&index).unwrap();
    let text = gunzip(&corpus("functions/stream-06.txt.gz"));
    let cuts: Vec<_> = text.lines().map(|line| TruthTable::from_hex(line, None).unwrap()).collect();
    let answered = cuts.iter().filter(|cut| !networks.lookup(cut).unwrap().is_empty()).count();
    assert!(answered * 100 >= cuts.len() * 97, "{answered} of {}", cuts.len());
    for cut in cuts.iter().step_by(500) {
        examine_all(&networks, cut);
    }
}

#[test]
#[ignore = "needs the corpus and berkeley-abc"]
fn no_class_of_four_inputs_has_a_larger_network_than_abc_finds() {
    let path = corpus("genlib/sky130.genlib");
    let index = Index::open_or_build(&path).unwrap();
    let networks = Networks::derive(&index, &of_size(25_000));
    let forms = (0..networks.class_count()).map(|class| networks.form(class).unwrap());
    // ABC has no area for the constant class.
    let forms: Vec<_> = forms.filter(|form| (1..=4).contains(&form.inputs())).collect();
    let mut script = format!("read_library {};", path.display());
    for form in &forms {
        let hex = form.widen(4).unwrap().to_string().to_uppercase();
        script += &format!("read_truth {hex}; strash; dc2; dch; amap -m; print_stats;");
    }
    let report = tool("berkeley-abc", &["-c", &script]);
    let areas = report.split("area =").skip(1).map(|rest| rest.split_whitespace().next().unwrap());
    let areas: Vec<f64> = areas.map(|area| area.parse().unwrap()).collect();
    assert_eq!((forms.len(), areas.len()), (221, 221));
    for (form, area) in forms.iter().zip(areas) {
        let network = networks.lookup(form).unwrap().exact().next().unwrap();
        assert!(network.area() <= area + 0.005, "{form}: {network} against {area}");
    }
}
