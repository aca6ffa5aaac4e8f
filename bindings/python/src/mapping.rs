//! The work of `Index.map`: reading the circuit, and mapping it without the GIL.

use std::cell::RefCell;
use std::fs::File;
use std::path::Path;

use npnidx::mapper::{self, Aig, Effort, MapOptions, Netlist, Progress};
use pyo3::prelude::*;

use crate::error::{OrRaise, invalid, os_error};

pub fn effort(name: &str) -> PyResult<Effort> {
    match name {
        "low" => Ok(Effort::Low),
        "normal" => Ok(Effort::Normal),
        "high" => Ok(Effort::High),
        _ => Err(invalid(format!("the effort is 'low', 'normal' or 'high', not '{name}'"))),
    }
}

pub fn read_circuit(path: &Path, top: Option<&str>) -> PyResult<Aig> {
    let Some(top) = top else { return Aig::open(path).or_raise() };
    let file = File::open(path).map_err(|e| os_error(e.raw_os_error(), &e.to_string(), path))?;
    Aig::from_reader_with_top(path, file, top).or_raise()
}

/// Maps a circuit, and takes the GIL only to call `progress`. The mapper cannot be stopped, so an
/// exception from that call ends the calls and is raised when the mapping is done.
pub fn map<'a>(
    index: &'a npnidx::Index,
    aig: &Aig,
    options: &MapOptions,
    progress: Option<&Py<PyAny>>,
) -> PyResult<Netlist<'a>> {
    let raised = RefCell::new(None);
    let tell = |state: Progress| {
        if let Some(callback) = progress.filter(|_| raised.borrow().is_none()) {
            let called =
                Python::attach(|py| callback.call1(py, (state.pass(), state.fraction())).map(drop));
            *raised.borrow_mut() = called.err();
        }
    };
    let netlist = mapper::map_with_progress(index, aig, options, &tell);
    raised.into_inner().map_or_else(|| netlist.or_raise(), Err)
}
