//! Writing mapped BLIF.

use std::io::{self, BufWriter, Write};

use super::mapped::Netlist;
use super::names;
use crate::{Cell, Error, ErrorKind, Format, Result, TruthTable, Warning};

impl Netlist<'_> {
    /// Writes mapped BLIF, which ABC reads after the library. The warnings name the cells with
    /// several outputs that ABC does not take.
    ///
    /// ABC drops the tie cells of a Liberty file and has `_const0_` and `_const1_` in their place,
    /// so those names stand for them here.
    ///
    /// # Errors
    /// [`Io`](ErrorKind::Io), or [`InvalidArgument`](ErrorKind::InvalidArgument) for a cell or pin
    /// name that BLIF cannot hold.
    pub fn write_blif(&self, out: impl Write) -> Result<Vec<Warning>> {
        names::check_cells(self, "BLIF")?;
        self.blif(&mut BufWriter::new(out))
            .map_err(|error| Error::new(ErrorKind::Io, error.to_string()))?;
        let odd = self.usage().into_iter().filter(|(cell, _)| !suits_abc(cell));
        let warn = |(cell, _): (&Cell, _)| {
            Warning::new(format!(
                "ABC cannot read cell {}, which has over two outputs or one that ignores an \
                 input; for ABC, map without multi-output cells",
                cell.name()
            ))
        };
        Ok(odd.map(warn).collect())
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

fn suits_abc(cell: &Cell) -> bool {
    let uses_all = |truth: &TruthTable| (0..truth.inputs()).all(|input| truth.depends_on(input));
    let mut truths = cell.outputs().iter().filter_map(|output| output.truth());
    cell.inputs().is_empty() || cell.outputs().len() <= 2 && truths.all(uses_all)
}
