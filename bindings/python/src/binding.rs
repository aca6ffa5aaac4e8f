//! A cell output wired to the leaves of a cut.

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::cells::{Cell, Output, hash_of};
use crate::error::OrRaise;
use crate::owner::{Leaves, Origin};
use crate::{function, python_bool};

/// One way to compute a cut with one output of one cell:
///
/// `cut(x) = output_negated ^ cell(input i = x[pins[i].leaf] ^ pins[i].negated)`
#[pyclass(module = "npnidx", frozen)]
#[derive(Clone)]
pub struct Binding {
    inner: npnidx::Binding<'static>,
    origin: Origin,
}

impl Origin {
    /// Wraps a binding, which must be from this origin's index.
    pub fn binding(&self, inner: npnidx::Binding<'static>) -> Binding {
        Binding { inner, origin: self.clone() }
    }

    pub fn list(
        &self,
        bindings: impl Iterator<Item = npnidx::Binding<'static>>,
        limit: Option<usize>,
    ) -> Vec<Binding> {
        bindings.take(limit.unwrap_or(usize::MAX)).map(|inner| self.binding(inner)).collect()
    }
}

#[pymethods]
impl Binding {
    /// The cell.
    #[getter]
    fn cell(&self) -> Cell {
        Cell { inner: self.inner.cell(), _owner: self.origin.owner.clone() }
    }

    /// The output that computes the cut.
    #[getter]
    fn output(&self) -> Output {
        Output(self.inner.output().clone())
    }

    /// Whether the output gives the complement of the cut.
    #[getter]
    fn output_negated(&self) -> bool {
        self.inner.output_negated()
    }

    /// The cell's area, without any inverters that the negations call for.
    #[getter]
    fn area(&self) -> f64 {
        self.inner.area()
    }

    /// What drives each input pin, in the order of the cell's inputs.
    #[getter]
    fn pins<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let pins = self.inner.pins().map(|pin| Pin {
            name: pin.name().into(),
            leaf: pin.leaf(),
            negated: pin.negated(),
            delay: pin.delay(),
        });
        PyTuple::new(py, pins)
    }

    /// Evaluates the binding from the cell's own truth table. Raises WrongBindingError if it
    /// differs from the function where `care` is 1.
    #[pyo3(signature = (function, inputs=None, *, care=None))]
    fn check(
        &self,
        py: Python<'_>,
        function: &Bound<'_, PyAny>,
        inputs: Option<usize>,
        care: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<()> {
        match care {
            Some(care) => {
                let ([cut, care], _) =
                    function::with_care(self.origin.owner.index(), function, care, inputs)?;
                py.detach(|| self.inner.check_care(&cut, &care)).or_raise()
            }
            None => {
                let (cut, _) = function::one(Some(self.origin.owner.index()), function, inputs)?;
                py.detach(|| self.inner.check(&cut)).or_raise()
            }
        }
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.inner == other.inner
    }

    fn __hash__(&self) -> u64 {
        hash_of(self.inner.to_string())
    }

    pub fn __str__(&self) -> String {
        match &self.origin.leaves {
            Leaves::Letters(_) => self.inner.to_string(),
            Leaves::Named(names) => self.inner.to_text(names),
        }
    }

    fn __repr__(&self) -> String {
        format!("<Binding {}>", self.__str__())
    }
}

/// An input pin of a binding, and the leaf that drives it.
#[pyclass(module = "npnidx", frozen, get_all, eq)]
#[derive(PartialEq)]
pub struct Pin {
    /// The pin's name.
    name: String,
    /// The leaf that drives it: an input number of the cut's truth table.
    leaf: usize,
    /// Whether it takes the complement of the leaf.
    negated: bool,
    /// The delay from it to the binding's output.
    delay: f64,
}

#[pymethods]
impl Pin {
    fn __hash__(&self) -> u64 {
        hash_of((&self.name, self.leaf, self.negated))
    }

    fn __repr__(&self) -> String {
        let Self { name, leaf, negated, delay } = self;
        format!("<Pin {name} leaf={leaf} negated={} delay={delay:?}>", python_bool(*negated))
    }
}
