//! A mapped circuit.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyTuple};

use crate::error::OrRaise;
use crate::owner::Owner;

/// A circuit of library cells, as Index.map gives it.
#[pyclass(module = "npnidx", frozen)]
pub struct Netlist {
    pub inner: npnidx::mapper::Netlist<'static>,
    pub _owner: Owner,
}

#[pymethods]
impl Netlist {
    /// The sum of the cells' areas.
    #[getter]
    fn area(&self) -> f64 {
        self.inner.area()
    }

    /// The longest path, as the sum of the index's pin delays.
    #[getter]
    fn delay(&self) -> f64 {
        self.inner.delay()
    }

    /// The number of instances.
    #[getter]
    fn cells(&self) -> usize {
        self.inner.instances().len()
    }

    /// The number of instances by cell name, the most used first.
    #[getter]
    fn usage<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.inner.usage().into_iter().map(|(cell, count)| (cell.name(), count)).into_py_dict(py)
    }

    /// A required time that was missed, and ports that had to be renamed.
    #[getter]
    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.inner.warnings().iter().map(ToString::to_string))
    }

    /// The netlist as structural Verilog.
    fn to_verilog(&self, py: Python<'_>) -> PyResult<String> {
        text(py, |out| self.inner.write_verilog(out))
    }

    /// The netlist as mapped BLIF.
    fn to_blif(&self, py: Python<'_>) -> PyResult<String> {
        text(py, |out| self.inner.write_blif(out).map(drop))
    }

    /// Writes Verilog or BLIF, by the extension: .v, .sv or .blif.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.inner.save(path)).map(drop).or_raise()
    }

    fn __repr__(&self) -> String {
        format!(
            "<Netlist cells={} area={:.2} delay={:.2}>",
            self.cells(),
            self.area(),
            self.delay()
        )
    }
}

fn text(
    py: Python<'_>,
    write: impl FnOnce(&mut Vec<u8>) -> npnidx::Result<()> + Send,
) -> PyResult<String> {
    let mut bytes = Vec::new();
    py.detach(|| write(&mut bytes)).or_raise()?;
    Ok(String::from_utf8(bytes)?)
}
