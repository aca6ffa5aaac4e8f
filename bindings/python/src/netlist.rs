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
    /// The sum of the cells' areas, without the flip-flops.
    #[getter]
    fn area(&self) -> f64 {
        self.inner.area()
    }

    /// The longest path, by the library's tables or else by its fixed delays.
    #[getter]
    fn delay(&self) -> f64 {
        self.inner.delay()
    }

    /// Whether every required time is met.
    #[getter]
    fn met(&self) -> bool {
        self.inner.is_in_time()
    }

    /// (net, cell, arrival time) along the path with the least slack. The first net has no cell.
    #[getter]
    fn critical_path<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let steps = self.inner.timing().critical_path().iter().map(|point| {
            let cell = point.driver().map(|(at, _)| self.inner.instances()[at].cell().name());
            (self.inner.net_name(point.net()), cell, point.arrival())
        });
        PyTuple::new(py, steps)
    }

    /// The slack of each output, then of each latch's next state.
    #[getter]
    fn slacks<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.inner.timing().slacks())
    }

    /// (net, rule, value, limit) for each design rule that a net breaks, the worst first.
    #[getter]
    fn violations<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let rows = self.inner.timing().violations().iter().map(|violation| {
            let (net, rule) = (self.inner.net_name(violation.net()), violation.rule().to_string());
            (net, rule, violation.value(), violation.limit())
        });
        PyTuple::new(py, rows)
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

    /// The number of latches that each flip-flop stands for, by cell name.
    #[getter]
    fn flip_flops<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let usage = self.inner.flip_flop_usage().into_iter();
        usage.map(|(cell, count)| (cell.name(), count)).into_py_dict(py)
    }

    /// A required time that was missed, ports that had to be renamed, and the like.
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
