//! Names for nets that are distinct, and that neither Verilog nor BLIF can take for syntax.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};

use super::mapped::Netlist;
use crate::{Error, Result, Warning};

/// Whether a character can be in a name in both formats, which end a name at white space. BLIF
/// also starts a comment at `#`, splits a pin at `=` and joins lines at a backslash.
fn is_allowed(c: char) -> bool {
    c.is_ascii_graphic() && !matches!(c, '#' | '=' | '\\')
}

/// `name` with `_` for each character that is not allowed.
pub(in crate::mapper) fn sanitized(name: &str) -> String {
    let clean: String = name.chars().map(|c| if is_allowed(c) { c } else { '_' }).collect();
    if clean.is_empty() { "_".into() } else { clean }
}

/// What clocks the latches in Verilog.
pub(in crate::mapper) enum Clock {
    /// There are no latches.
    None,
    /// The net of one of the circuit's inputs.
    Input(usize),
    Added(String),
}

pub(in crate::mapper) struct NetNames {
    ports: HashMap<usize, String>,
    /// Every name of a port, with the last suffix tried after it.
    taken: HashMap<String, usize>,
    /// Generated names start with it, and are a letter and a number past it. No port's is.
    prefix: String,
    pub(in crate::mapper) clock: Clock,
}

impl NetNames {
    /// Names each port's net after it, or as closely as can be. The first to want a name gets it.
    pub(in crate::mapper) fn new(ports: &[(usize, &str)], warnings: &mut Vec<Warning>) -> Self {
        let taken = ports.iter().map(|&(_, name)| (name.to_owned(), 0)).collect();
        let mut names =
            Self { ports: HashMap::new(), taken, prefix: String::new(), clock: Clock::None };
        let (mut seen, mut renamed) = (HashSet::new(), Vec::new());
        for &(net, wanted) in ports {
            let is_fine = seen.insert(wanted) && sanitized(wanted) == wanted;
            let name = if is_fine { wanted.to_owned() } else { names.fresh(wanted) };
            renamed.extend((!is_fine).then(|| format!("{wanted:?} is now {name}")));
            names.avoid(&name);
            names.ports.insert(net, name);
        }
        if let Some(first) = renamed.first() {
            let others = renamed.len() - 1;
            let others =
                if others > 0 { format!(", and {others} more changed") } else { String::new() };
            let cause = "a name is repeated or cannot be written in a netlist";
            warnings.push(Warning::new(format!("{cause}: {first}{others}")));
        }
        names
    }

    /// Takes the input named `wanted` as the clock, or else adds one.
    pub(in crate::mapper) fn choose_clock(
        &mut self,
        wanted: Option<&str>,
        inputs: usize,
        warnings: &mut Vec<Warning>,
    ) {
        if let Some(input) = (0..inputs).find(|&net| Some(&*self.net(net)) == wanted) {
            self.clock = Clock::Input(input);
            return;
        }
        let wanted = wanted.unwrap_or("clock");
        let name = self.fresh(wanted);
        if name != wanted {
            warnings.push(Warning::new(format!(
                "{wanted:?} is taken, so Verilog gets an added clock input {name}; \
                 to clock the latches from an input, name it as the clock"
            )));
        }
        self.avoid(&name);
        self.clock = Clock::Added(name);
    }

    /// A name like `wanted` that no port has or wants.
    fn fresh(&mut self, wanted: &str) -> String {
        let base = sanitized(wanted);
        let mut name = base.clone();
        while self.taken.contains_key(&name) {
            let suffix = self.taken.entry_ref(&base).or_default();
            *suffix += 1;
            name = format!("{base}_{suffix}");
        }
        self.taken.insert(name.clone(), 0);
        name
    }

    /// Lengthens the prefix past that of a port named like a generated net or instance.
    fn avoid(&mut self, name: &str) {
        let rest = name.trim_start_matches('_');
        let underscores = name.len() - rest.len();
        if rest
            .strip_prefix(['n', 'g'])
            .is_some_and(|digits| digits.bytes().all(|b| b.is_ascii_digit()))
            && underscores >= self.prefix.len()
        {
            self.prefix = "_".repeat(underscores + 1);
        }
    }

    pub(in crate::mapper) fn net(&self, net: usize) -> Cow<'_, str> {
        self.ports.get(&net).map_or_else(|| format!("{}n{net}", self.prefix).into(), Cow::from)
    }

    pub(in crate::mapper) fn instance(&self, number: usize) -> String {
        format!("{}g{number}", self.prefix)
    }
}

/// Refuses cell and pin names that cannot be written: unlike a port, they cannot be renamed.
pub(in crate::mapper) fn check_cells(netlist: &Netlist<'_>, format: &str) -> Result<()> {
    for (cell, _) in netlist.usage() {
        let inputs = cell.inputs().iter().map(|pin| pin.name());
        let mut names = inputs
            .chain(cell.outputs().iter().map(|pin| pin.name()))
            .chain([cell.name()])
            .chain(cell.buses().iter().map(|bus| bus.name()));
        if let Some(name) = names.find(|&name| sanitized(name) != name) {
            return Err(Error::argument(format!(
                "the name {name:?} of cell {:?} cannot be written in {format}; mark the cell dont_use",
                cell.name()
            )));
        }
    }
    Ok(())
}
