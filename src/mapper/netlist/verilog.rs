//! Writing structural Verilog.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use super::mapped::{Instance, Netlist};
use super::names::{self, Clock};
use crate::{Error, ErrorKind, Result};

impl Netlist<'_> {
    /// Writes structural Verilog, which Yosys and OpenSTA read after the library.
    ///
    /// Latches become instances of small flip-flop modules that the file defines, on the rising
    /// edge of the [clock](crate::mapper::MapOptions::with_clock).
    ///
    /// # Errors
    /// [`Io`](ErrorKind::Io), or [`InvalidArgument`](ErrorKind::InvalidArgument) for a cell or pin
    /// name that cannot be written.
    pub fn write_verilog(&self, out: impl Write) -> Result<()> {
        names::check_cells(self, "Verilog")?;
        let mut out = BufWriter::new(out);
        self.verilog(&mut out).map_err(|error| Error::new(ErrorKind::Io, error.to_string()))
    }

    fn verilog(&self, out: &mut impl Write) -> io::Result<()> {
        let net = |net| identifier(self.names.net(net));
        let (clock, is_added) = match &self.names.clock {
            Clock::None => ("".into(), false),
            Clock::Input(input) => (net(*input), false),
            Clock::Added(name) => (identifier(name), true),
        };
        let inputs = (0..self.inputs).map(net).chain(is_added.then(|| clock.clone()));
        let outputs = self.outputs.iter().copied().map(net);

        write!(out, "module {} (", identifier(&self.name))?;
        for (i, port) in inputs.clone().chain(outputs.clone()).enumerate() {
            write!(out, "{}\n  {port}", if i > 0 { "," } else { "" })?;
        }
        writeln!(out, "\n);")?;
        inputs.into_iter().try_for_each(|port| writeln!(out, "  input {port};"))?;
        outputs.into_iter().try_for_each(|port| writeln!(out, "  output {port};"))?;
        let mut is_output = vec![false; self.nets];
        self.outputs.iter().for_each(|&net| is_output[net] = true);
        for wire in (self.inputs..self.nets).filter(|&net| !is_output[net]) {
            writeln!(out, "  wire {};", net(wire))?;
        }
        for (number, instance) in self.instances.iter().enumerate() {
            write!(
                out,
                "  {} {} (",
                identifier(instance.cell.name()),
                self.names.instance(number)
            )?;
            writeln!(out, "{});", self.connections(instance))?;
        }
        for (number, latch) in (self.instances.len()..).zip(&self.latches) {
            let (module, name) = (self.flip_flop(latch.initial), self.names.instance(number));
            let (next, state) = (net(latch.next), net(latch.state));
            writeln!(out, "  {module} {name} (.C({clock}), .D({next}), .Q({state}));")?;
        }
        writeln!(out, "endmodule")?;
        self.define_flip_flops(out)?;
        out.flush()
    }

    /// `.A(n1), .B({n3, n2})`: single pins, then buses as concatenations.
    fn connections(&self, instance: &Instance<'_>) -> String {
        let net = |net| identifier(self.names.net(net));
        let buses = instance.cell.buses();
        let is_single = |pin: &str| !buses.iter().flat_map(|bus| bus.pins()).any(|bit| bit == pin);
        let singles = instance.pins().filter(|&(pin, _)| is_single(pin));
        let singles = singles.map(|(pin, wire)| format!(".{}({})", identifier(pin), net(wire)));
        let vectors = buses.iter().filter_map(|bus| {
            let on_pin = |bit: &String| {
                instance.pins().find(|(pin, _)| pin == bit).map(|(_, wire)| net(wire))
            };
            // A bus of internal pins is no port.
            let bits: Vec<_> = bus.pins().iter().map(on_pin).collect::<Option<_>>()?;
            Some(format!(".{}({{{}}})", identifier(bus.name()), bits.join(", ")))
        });
        singles.chain(vectors).collect::<Vec<_>>().join(", ")
    }

    fn flip_flop(&self, initial: Option<bool>) -> Cow<'_, str> {
        let initial = initial.map_or("x", |value| if value { "1" } else { "0" });
        identifier(format!("{}_dff_{initial}", self.name))
    }

    /// The behaviour is in a macro because OpenSTA, which cannot parse it, skips such lines.
    fn define_flip_flops(&self, out: &mut impl Write) -> io::Result<()> {
        for (initial, digit) in [(Some(false), '0'), (Some(true), '1'), (None, 'x')] {
            if self.latches.iter().any(|latch| latch.initial == initial) {
                writeln!(
                    out,
                    "\n`define NPNIDX_DFF reg s = 1'b{digit}; always @(posedge C) s <= D; assign Q = s;\n\
                     module {} (C, D, Q);\n  input C;\n  input D;\n  output Q;\n  `NPNIDX_DFF\n\
                     endmodule\n`undef NPNIDX_DFF",
                    self.flip_flop(initial)
                )?;
            }
        }
        Ok(())
    }
}

/// Escapes a name unless it is a simple identifier that no Verilog dialect can have as a keyword.
fn identifier<'a>(name: impl Into<Cow<'a, str>>) -> Cow<'a, str> {
    /// The keywords with a digit are these, followed by 0 or 1. All others are lower case and `_`.
    const NUMBERED: [&str; 11] = [
        "bufif", "highz", "notif", "pull", "rtranif", "strong", "supply", "tranif", "tri",
        "unique", "weak",
    ];
    let name = name.into();
    let is_simple = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let may_be_keyword = match name.strip_suffix(['0', '1']) {
        Some(stem) => NUMBERED.contains(&stem),
        None => {
            name.len() > 1 && name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_')
        }
    };
    if is_simple && !may_be_keyword { name } else { format!("\\{name} ").into() }
}
