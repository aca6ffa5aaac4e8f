//! What a cell is meant for, where that is not ordinary logic.

/// What a combinational cell is meant for. The order puts ordinary cells first.
///
/// Clock and delay cells are usable, and sometimes the fastest of their kind. But they are built
/// for balanced edges or for slowness, so designers expect the ordinary cell where it is as good.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Role {
    /// Any other cell.
    #[default]
    Ordinary,
    /// A buffer, inverter or gate for clock trees.
    Clock,
    /// A buffer or inverter that is slow on purpose, to mend hold times.
    Delay,
}

impl Role {
    /// An index stores a role as its position here, so only append.
    pub(crate) const ALL: [Self; 3] = [Self::Ordinary, Self::Clock, Self::Delay];

    /// The name used in JSON: `ordinary`, `clock` or `delay`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Ordinary => "ordinary",
            Self::Clock => "clock",
            Self::Delay => "delay",
        }
    }

    /// The role that the name or footprint of a cell with so many inputs suggests. Few libraries
    /// mark these cells, but vendors name them alike: `CLKBUF`, `CKINV`, `DLY4`, `DEL1`, `HB1`.
    pub(super) fn from_name(name: &str, inputs: usize) -> Self {
        // What precedes a double underscore names the library.
        let name = name.rsplit("__").next().unwrap_or(name).to_ascii_lowercase();
        let words = || name.split(|c: char| !c.is_ascii_alphabetic());
        let is_delay = |word: &str| {
            word.contains("dly")
                || word.starts_with("del")
                || word.starts_with("hold")
                || word == "hb"
        };
        let is_clock =
            |word: &str| ["clk", "clock", "ck", "dcck"].iter().any(|start| word.starts_with(start));
        if inputs == 1 && words().any(is_delay) {
            Self::Delay
        } else if words().any(is_clock) {
            Self::Clock
        } else {
            Self::Ordinary
        }
    }
}
