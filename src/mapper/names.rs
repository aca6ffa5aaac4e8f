//! Names for nets that are distinct, and that neither Verilog nor BLIF can take for syntax.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};

use super::netlist::Netlist;
use crate::{Error, Result, Warning};

/// Whether a character can be in a name in both formats, which end a name at white space. BLIF
/// also starts a comment at `#`, splits a pin at `=` and joins lines at a backslash.
fn is_allowed(c: char) -> bool {
    c.is_ascii_graphic() && !matches!(c, '#' | '=' | '\\')
}

/// `name` with `_` for each character that is not allowed.
pub(super) fn sanitized(name: &str) -> String {
    let clean: String = name.chars().map(|c| if is_allowed(c) { c } else { '_' }).collect();
    if clean.is_empty() { "_".into() } else { clean }
}

pub(super) struct NetNames {
    ports: HashMap<usize, String>,
    /// Generated names start with it, and are a letter and a number past it. No port's is.
    prefix: String,
    /// The port that clocks the latches in Verilog.
    pub(super) clock: String,
}

impl NetNames {
    /// Names each port's net after it, or as closely as can be.
    pub(super) fn new(ports: &[(usize, &str)], warnings: &mut Vec<Warning>) -> Self {
        let mut taken: HashSet<_> = ports.iter().map(|&(_, name)| name.to_owned()).collect();
        let mut suffix = 0;
        let mut fresh = |wanted: &str| {
            let mut name = sanitized(wanted);
            while !taken.insert(name.clone()) {
                suffix += 1;
                name = format!("{}_{suffix}", sanitized(wanted));
            }
            name
        };
        let (mut seen, mut renamed) = (HashSet::new(), Vec::new());
        let mut names = HashMap::new();
        for &(net, wanted) in ports {
            let is_fine = seen.insert(wanted) && sanitized(wanted) == wanted;
            let name = if is_fine { wanted.to_owned() } else { fresh(wanted) };
            renamed.extend((!is_fine).then(|| format!("{wanted:?} is now {name}")));
            names.insert(net, name);
        }
        if let Some(first) = renamed.first() {
            warnings.push(Warning::new(format!(
                "{} port names were repeated or cannot be written in a netlist: {first}",
                renamed.len()
            )));
        }
        let clock = fresh("clock");
        // Only names of the form _*[ng][0-9]+ can clash.
        let clash = |name: &String| {
            let rest = name.trim_start_matches('_');
            let digits = rest.strip_prefix(['n', 'g'])?;
            digits.bytes().all(|b| b.is_ascii_digit()).then(|| name.len() - rest.len() + 1)
        };
        let prefix = "_".repeat(names.values().filter_map(clash).max().unwrap_or(0));
        Self { ports: names, prefix, clock }
    }

    pub(super) fn net(&self, net: usize) -> Cow<'_, str> {
        self.ports.get(&net).map_or_else(|| format!("{}n{net}", self.prefix).into(), Cow::from)
    }

    pub(super) fn instance(&self, number: usize) -> String {
        format!("{}g{number}", self.prefix)
    }
}

/// Refuses cell and pin names that cannot be written: unlike a port, they cannot be renamed.
pub(super) fn check_cells(netlist: &Netlist<'_>, format: &str) -> Result<()> {
    for (cell, _) in netlist.usage() {
        let inputs = cell.inputs().iter().map(|pin| pin.name());
        let mut names =
            inputs.chain(cell.outputs().iter().map(|pin| pin.name())).chain([cell.name()]);
        if let Some(name) = names.find(|&name| sanitized(name) != name) {
            return Err(Error::argument(format!(
                "the name {name:?} of cell {:?} cannot be written in {format}; mark the cell dont_use",
                cell.name()
            )));
        }
    }
    Ok(())
}
