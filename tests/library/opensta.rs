//! Every arc, setup time and pin capacitance of real libraries, against OpenSTA.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use npnidx::{ArcKind, BuildOptions, Edge, Index, IndexBuilder, Status, Terminal};

use crate::support::*;

/// A library's units in ps and fF, and a slew and a load that are above its tables. Much further
/// out, the rounding of OpenSTA's own floats passes the tolerance.
#[derive(Clone, Copy, Default)]
struct Scale {
    units: (f32, f32),
    above: (f32, f32),
}

impl Scale {
    /// Slews in ps and loads in fF: within the tables, below them, and above them.
    fn points(self) -> [(f32, f32); 3] {
        [(80.0, 12.0), (1.0, 0.05), self.above]
    }
}

const TOLERANCE: f32 = 1e-3;

/// One edge through one arc, as `report_dcalc` prints it, in ps and fF.
#[derive(Clone, Copy, Debug)]
struct Reported {
    edges: (Edge, Edge),
    input_slew: f32,
    load: f32,
    delay: f32,
    slew: f32,
}

/// The delays and setup times of one report. `units` are the library's, in ps and fF.
fn parse(report: &str, units: (f32, f32)) -> Vec<Reported> {
    let (mut found, mut is_kept) = (Vec::<Reported>::new(), false);
    let edge = |mark| if mark == "^" { Edge::Rise } else { Edge::Fall };
    for line in report.lines() {
        if let Some(kind) = line.strip_prefix("Arc type: ") {
            is_kept = !["hold", "recovery", "removal", "non-seq"]
                .iter()
                .any(|other| kind.starts_with(other));
        }
        match (&line.split_whitespace().collect::<Vec<_>>()[..], found.last_mut()) {
            _ if !is_kept => {}
            (&[_, from, "->", _, to], _) => {
                let edges = (edge(from), edge(to));
                found.push(Reported { edges, input_slew: 0.0, load: 0.0, delay: 0.0, slew: 0.0 });
            }
            (&["Negative", "slew", "clipped", ..], Some(last)) => last.slew = 0.0,
            (&[.., name, "=", value], Some(last)) => {
                let value: f32 = value.parse().unwrap();
                match name {
                    "input_net_transition" => last.input_slew = value * units.0,
                    "total_output_net_capacitance" => last.load = value * units.1,
                    "Delay" | "Check" => last.delay = value * units.0,
                    "Slew" => last.slew = value * units.0,
                    _ => {}
                }
            }
            _ => {}
        }
    }
    found
}

/// What one report is about.
enum Question {
    /// The arcs between two pins of a cell, at a point.
    Arcs(usize, (Terminal, Terminal), (f32, f32)),
    /// The load that an input of a cell puts on an inverter.
    Capacitance(usize, usize),
}

/// A netlist of unconnected instances, and a script that asks questions about them.
#[derive(Default)]
struct Bench {
    scale: Scale,
    ports: Vec<String>,
    body: String,
    constraints: String,
    reports: String,
    questions: Vec<Question>,
}

impl Bench {
    fn port(&mut self, direction: &str, name: String) -> String {
        writeln!(self.body, "{direction} {name};").unwrap();
        self.ports.push(name.clone());
        name
    }

    fn ask(&mut self, question: Question, instance: &str, from: &str, to: &str) {
        let pins = format!("-from {instance}/{from} -to {instance}/{to}");
        writeln!(self.reports, "puts NEXT\nreport_dcalc -digits 9 {pins}").unwrap();
        self.questions.push(question);
    }

    /// Adds an instance for each point, whose ports start with `i` or `o` and the point's number.
    fn add_arcs(&mut self, index: &Index, id: usize) {
        let (cell, timing) = (&index.cells()[id], index.timing().unwrap().cell(id));
        // Every input and output of a combinational cell is asked for, so no arc can be missing.
        let all = |input| {
            (0..cell.outputs().len())
                .map(move |output| (Terminal::Input(input), Terminal::Output(output)))
        };
        let mut pairs: BTreeSet<_> = (0..cell.inputs().len()).flat_map(all).collect();
        pairs.extend(timing.arcs().chain(timing.setups()).map(|arc| (arc.from(), arc.to())));
        for (number, point) in self.scale.points().into_iter().enumerate() {
            let inputs = cell.inputs().iter().map(|pin| ("input", pin.name()));
            let pins = inputs.chain(cell.outputs().iter().map(|pin| ("output", pin.name())));
            let mut wire = |(direction, pin): (&str, &str)| {
                format!(
                    ".{pin}({})",
                    self.port(direction, format!("{direction:.1}{number}_{id}_{pin}"))
                )
            };
            let (instance, wires) =
                (format!("u{number}_{id}"), pins.map(&mut wire).collect::<Vec<_>>());
            writeln!(self.body, "{} {instance} ({});", cell.name(), wires.join(", ")).unwrap();
            for &(from, to) in &pairs {
                self.ask(
                    Question::Arcs(id, (from, to), point),
                    &instance,
                    cell.pin_name(from),
                    cell.pin_name(to),
                );
            }
        }
    }

    /// Adds an instance with an inverter before each input.
    fn add_capacitances(&mut self, index: &Index, id: usize) {
        let (cell, inverter) = (&index.cells()[id], index.inverters().next().unwrap().cell());
        let (from, to) = (inverter.inputs()[0].name(), inverter.outputs()[0].name());
        let mut wires = Vec::new();
        for (input, pin) in cell.inputs().iter().enumerate() {
            let (name, net) = (format!("d{id}_{input}"), format!("n{id}_{input}"));
            let port = self.port("input", format!("i0_{name}"));
            writeln!(
                self.body,
                "wire {net}; {} {name} (.{from}({port}), .{to}({net}));",
                inverter.name()
            )
            .unwrap();
            wires.push(format!(".{}({net})", pin.name()));
            self.ask(Question::Capacitance(id, input), &name, from, to);
        }
        writeln!(self.body, "{} c{id} ({});", cell.name(), wires.join(", ")).unwrap();
    }

    /// OpenSTA's answer to each question.
    fn run(&mut self, texts: &[String]) -> Vec<Vec<Reported>> {
        let units = self.scale.units;
        let (folder, mut script) = (tempfile::tempdir().unwrap(), String::new());
        for (number, text) in texts.iter().enumerate() {
            // A wire load model would add to the load that is set.
            let text = text.replace("default_wire_load", "no_wire_load");
            fs::write(folder.path().join(format!("{number}.lib")), text).unwrap();
            writeln!(script, "read_liberty {number}.lib").unwrap();
        }
        for (number, (slew, load)) in self.scale.points().into_iter().enumerate() {
            writeln!(
                self.constraints,
                "set_input_transition {} [get_ports i{number}_*]",
                slew / units.0
            )
            .unwrap();
            writeln!(self.constraints, "set_load {} [get_ports o{number}_*]", load / units.1)
                .unwrap();
        }
        let netlist = format!("module top ({});\n{}endmodule\n", self.ports.join(", "), self.body);
        fs::write(folder.path().join("top.v"), netlist).unwrap();
        script +=
            &format!("read_verilog top.v\nlink_design top\n{}{}", self.constraints, self.reports);
        fs::write(folder.path().join("run.tcl"), script).unwrap();
        let output = run(folder.path(), "sta", &["-no_splash", "-exit", "run.tcl"]);
        let answers: Vec<_> =
            output.split("NEXT\n").skip(1).map(|report| parse(report, units)).collect();
        assert_eq!(answers.len(), self.questions.len(), "{output:.2000}");
        answers
    }
}

/// The numbers that the index and OpenSTA give for a question, side by side.
fn side_by_side(index: &Index, question: &Question, theirs: &[Reported]) -> Vec<(f32, f32)> {
    let library = index.timing().unwrap();
    let (id, (from, to), (slew, load)) = match *question {
        Question::Arcs(id, pins, point) => (id, pins, point),
        Question::Capacitance(id, input) => {
            let inverter = library.cell(index.inverters().next().unwrap().cell_id());
            let pins = [library.cell(id).input(input), inverter.output(0)];
            let ours = |edge| pins.iter().map(|pin| pin.capacitance(edge)).sum();
            assert!(theirs.len() >= 2);
            return theirs.iter().map(|arc| (ours(arc.edges.1), arc.load)).collect();
        }
    };
    let (cell, mut pairs) = (library.cell(id), Vec::new());
    for edges in Edge::BOTH.into_iter().flat_map(|from| Edge::BOTH.map(|to| (from, to))) {
        let theirs: Vec<_> = theirs.iter().filter(|arc| arc.edges == edges).collect();
        // The slew at an output is OpenSTA's own result, which other questions check.
        let slew = match (from, theirs.first()) {
            (Terminal::Output(_), Some(arc)) => arc.input_slew,
            _ => slew,
        };
        let load = match to {
            Terminal::Output(output) => load + cell.output(output).capacitance(edges.1),
            Terminal::Input(_) => slew,
        };
        let arcs =
            cell.arcs_to(to).filter(|arc| arc.from() == from && arc.causes(edges.0, edges.1));
        let ours: Vec<_> = arcs.map(|arc| arc.at(edges.1, slew, load).unwrap()).collect();
        let name = index.cells()[id].name();
        assert_eq!(ours.len(), theirs.len(), "{name}: {from:?} to {to:?}, {edges:?}");
        // The two list a pair's arcs in different orders.
        let sorted = |mut numbers: Vec<f32>| {
            numbers.sort_by(f32::total_cmp);
            numbers
        };
        let (delays, slews) = ours.into_iter().unzip();
        let (their_delays, their_slews) = theirs.iter().map(|arc| (arc.delay, arc.slew)).unzip();
        pairs.extend(sorted(delays).into_iter().zip(sorted(their_delays)));
        pairs.extend(sorted(slews).into_iter().zip(sorted(their_slews)));
    }
    pairs
}

/// Compares all usable cells and all flip-flops of a library.
fn compare(name: &str, files: &[PathBuf], scale: Scale, at_least: usize) {
    let read = |path: &PathBuf| match path.extension().is_some_and(|ending| ending == "gz") {
        true => gunzip(path),
        false => fs::read_to_string(path).unwrap(),
    };
    let texts: Vec<_> = files.iter().map(read).collect();
    let mut builder = IndexBuilder::new(BuildOptions::new()).unwrap();
    texts.iter().for_each(|text| builder.add_reader(name, text.as_bytes()).unwrap());
    let index = builder.build().unwrap();
    let library = index.timing().unwrap();

    let (mut bench, mut cells) = (Bench { scale, ..Bench::default() }, 0);
    for (id, cell) in index.cells().iter().enumerate() {
        let is_flip_flop = library.cell(id).register().is_some_and(|register| !register.is_latch());
        if is_flip_flop {
            assert!(library.cell(id).arcs().any(|arc| matches!(arc.kind(), ArcKind::Clock(_))));
            assert!(library.cell(id).setups().len() > 0, "{}", cell.name());
        }
        if cell.status() == Status::Usable || is_flip_flop {
            bench.add_arcs(&index, id);
            bench.add_capacitances(&index, id);
            cells += 1;
        }
    }
    let answers = bench.run(&texts);
    let (mut count, mut worst) = (0, 0.0f32);
    for (question, answer) in bench.questions.iter().zip(&answers) {
        for (ours, theirs) in side_by_side(&index, question, answer) {
            // A delay that crosses zero has no meaningful ratio, so below 1 the error is absolute.
            let error = (ours - theirs).abs() / theirs.abs().max(1.0);
            let (Question::Arcs(id, ..) | Question::Capacitance(id, _)) = question;
            assert!(
                error < TOLERANCE,
                "{}: {ours} against {theirs} in {answer:?}",
                index.cells()[*id].name()
            );
            (count, worst) = (count + 1, worst.max(error));
        }
    }
    println!("\nopensta: {name}, {cells} cells, {count} numbers, largest error {worst:.1e}");
    assert!(cells >= at_least);
}

fn liberty(part: &str) -> Vec<PathBuf> {
    let has_part = |path: &PathBuf| path.file_name().unwrap().to_string_lossy().contains(part);
    corpus_files("liberty").into_iter().filter(has_part).collect()
}

const NS_PF: Scale = Scale { units: (1000.0, 1000.0), above: (6000.0, 3000.0) };

#[test]
#[ignore = "needs NPNIDX_CORPUS and opensta"]
fn sky130_is_timed_as_opensta_times_it() {
    compare("sky130 hd", &liberty("sky130"), NS_PF, 340);
}

#[test]
#[ignore = "needs NPNIDX_CORPUS and opensta"]
fn asap7_is_timed_as_opensta_times_it() {
    compare("ASAP7", &liberty("asap7"), Scale { units: (1.0, 1.0), above: (700.0, 200.0) }, 170);
}

#[test]
#[ignore = "needs NPNIDX_CORPUS and opensta"]
fn ihp_is_timed_as_opensta_times_it() {
    compare("IHP SG13G2", &liberty("sg13g2_stdcell"), NS_PF, 55);
}

#[test]
#[ignore = "needs NPNIDX_CORPUS and opensta"]
fn gf180_is_timed_as_opensta_times_it() {
    compare("GF180", &liberty("gf180mcu_fd_sc"), NS_PF, 170);
}

#[test]
#[ignore = "needs opensta and qflow-tech-osu018"]
fn osu018_is_timed_as_opensta_times_it() {
    compare("osu018", &["/usr/share/qflow/tech/osu018/osu018_stdcells.lib".into()], NS_PF, 25);
}
