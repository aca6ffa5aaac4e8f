//! Writing mapped BLIF.

use std::io::{self, BufWriter, Write};

use super::names;
use super::netlist::Netlist;
use crate::{Error, ErrorKind, Format, Result, TruthTable};

impl Netlist<'_> {
    /// Writes mapped BLIF, which ABC reads after the library.
    ///
    /// ABC drops the tie cells of a Liberty file and has `_const0_` and `_const1_` in their place,
    /// so those names stand for them here.
    ///
    /// # Errors
    /// [`Io`](ErrorKind::Io), or [`InvalidArgument`](ErrorKind::InvalidArgument) for a cell or pin
    /// name that BLIF cannot hold.
    pub fn write_blif(&self, out: impl Write) -> Result<()> {
        names::check_cells(self, "BLIF")?;
        self.blif(&mut BufWriter::new(out))
            .map_err(|error| Error::new(ErrorKind::Io, error.to_string()))
    }

    fn blif(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, ".model {}", self.name)?;
        self.blif_ports(out, ".inputs", 0..self.inputs)?;
        self.blif_ports(out, ".outputs", self.outputs.iter().copied())?;
        for latch in &self.latches {
            let (next, state) = (self.names.net(latch.next), self.names.net(latch.state));
            writeln!(out, ".latch {next} {state} {}", latch.initial.map_or(2, u8::from))?;
        }
        for instance in &self.instances {
            if instance.cell.inputs().is_empty() && instance.cell.format() == Some(Format::Liberty)
            {
                for (output, &net) in instance.cell.outputs().iter().zip(instance.output_nets()) {
                    let value = output.truth().map_or(0, TruthTable::count_ones);
                    writeln!(out, ".gate _const{value}_ z={}", self.names.net(net))?;
                }
                continue;
            }
            write!(out, ".gate {}", instance.cell.name())?;
            for (pin, net) in instance.pins() {
                write!(out, " {pin}={}", self.names.net(net))?;
            }
            writeln!(out)?;
        }
        writeln!(out, ".end")?;
        out.flush()
    }

    fn blif_ports(
        &self,
        out: &mut impl Write,
        keyword: &str,
        nets: impl Iterator<Item = usize>,
    ) -> io::Result<()> {
        write!(out, "{keyword}")?;
        for (i, net) in nets.enumerate() {
            let gap = if i % 8 == 0 && i > 0 { " \\\n " } else { " " };
            write!(out, "{gap}{}", self.names.net(net))?;
        }
        writeln!(out)
    }
}
