//! A technology mapper, built on the public lookup API alone.
//!
//! [`map`] covers an [`Aig`] with the cells of an [`Index`] and gives a [`Netlist`].
//! [`coverage()`] tells which of a design's cuts a library lacks.
//!
//! ```
//! use npnidx::mapper::{Aig, MapOptions, map};
//!
//! let index = npnidx::Index::open_or_build("libraries/sample.lib")?;
//! let mut aig = Aig::new("example");
//! let (a, b, c) = (aig.add_input("a"), aig.add_input("b"), aig.add_input("c"));
//! let both = aig.and(a, b);
//! let neither = aig.and(!both, !c);
//! aig.add_output("y", neither);
//!
//! let netlist = map(&index, &aig, &MapOptions::new())?;
//! assert_eq!(netlist.instances().len(), 1);
//! netlist.write_verilog(std::io::stdout())?;
//! # Ok::<(), npnidx::Error>(())
//! ```

mod adders;
mod circuit;
mod cover;
mod coverage;
mod cuts;
mod effort;
mod extract;
mod functions;
mod gates;
mod graph;
mod netlist;
mod palette;
mod ranking;
mod tables;

pub use circuit::{Aig, Literal};
pub use coverage::{Coverage, MissingClass, WidthCoverage, coverage};
pub use netlist::{Instance, Latch, Netlist};

use self::netlist::boundary::{Boundary, BoundaryOptions};
use crate::{Error, Goal, Index, Result};

/// How to map. The default is the least delay, then the least area.
#[derive(Clone, Debug, PartialEq)]
pub struct MapOptions {
    goal: Goal,
    multi_output: bool,
    boundary: BoundaryOptions,
}

impl Default for MapOptions {
    fn default() -> Self {
        Self { goal: Goal::Delay, multi_output: true, boundary: BoundaryOptions::default() }
    }
}

impl MapOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what to make smallest. A required time that no cover meets is relaxed to the least
    /// delay, with a [warning](Netlist::warnings).
    #[must_use]
    pub fn with_goal(mut self, goal: Goal) -> Self {
        self.goal = goal;
        self
    }

    /// Whether to use cells with several outputs, such as adders, where they pay. On by default.
    /// Tie cells are used either way.
    #[must_use]
    pub fn with_multi_output(mut self, multi_output: bool) -> Self {
        self.multi_output = multi_output;
        self
    }

    /// Names the input that clocks the latches in Verilog. It is added if the circuit has no such
    /// input. By default an input `clock` is added.
    #[must_use]
    pub fn with_clock(mut self, name: impl Into<String>) -> Self {
        self.boundary.clock = Some(name.into());
        self
    }

    /// Whether Verilog gathers ports named `a[0]`, `a[1]` and so on into vectors. Off by default,
    /// so that each is a port of its own with an escaped name.
    #[must_use]
    pub fn with_buses(mut self, buses: bool) -> Self {
        self.boundary.buses = buses;
        self
    }

    /// Whether a latch without an initial value becomes the library's smallest flip-flop, and is
    /// timed as that. On by default. Turn it off for BLIF, which cannot hold flip-flops.
    #[must_use]
    pub fn with_flip_flops(mut self, flip_flops: bool) -> Self {
        self.boundary.keep_latches = !flip_flops;
        self
    }

    /// Whether a latch with an initial value becomes a flip-flop too, and so loses that value. Off
    /// by default, with a [warning](Netlist::warnings).
    #[must_use]
    pub fn with_ignore_initial_values(mut self, ignore: bool) -> Self {
        self.boundary.ignore_initial_values = ignore;
        self
    }

    /// Whether a flip-flop whose only output is inverted may be used; ASAP7 has no other. The
    /// writers take care of it. It is off by default because a caller who reads
    /// [`Netlist::latches`] must then heed [`Latch::is_inverting`].
    #[must_use]
    pub fn with_inverting_flip_flops(mut self, inverting: bool) -> Self {
        self.boundary.inverting_flip_flops = inverting;
        self
    }
}

/// Maps a circuit onto the usable cells of an index. The same inputs give the same netlist.
///
/// # Errors
/// [`Unmappable`](crate::ErrorKind::Unmappable), naming what the library lacks, and
/// [`InvalidArgument`](crate::ErrorKind::InvalidArgument) for a required time that is negative or
/// NaN, or a literal past the circuit's last node.
pub fn map<'a>(index: &'a Index, aig: &Aig, options: &MapOptions) -> Result<Netlist<'a>> {
    if let Goal::AreaBy(time) = options.goal
        && (time.is_nan() || time < 0.0)
    {
        return Err(Error::argument(format!("the required time must be 0 or more, not {time}")));
    }
    let boundary = Boundary::new(index, aig, &options.boundary)?;
    let aig = boundary.circuit();
    let palette = palette::Palette::new(index, options.multi_output)?;
    let mut gates = gates::Gates::new(&palette.index);
    let effort = effort::Effort::for_size(aig.and_count());
    let graph = graph::Graph::new(&palette.index, aig, &mut gates, &effort)?;
    let cover = cover::Cover::find(&graph, &gates, options.goal, effort.starts)?;
    extract::netlist(&palette, &boundary, &cover, options)
}
