//! The results of lookups.

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::best::{self, Choice};
use crate::binding::Binding;
use crate::canon::Transform;
use crate::error::OrRaise;
use crate::function::TruthTable;
use crate::loaded::{self, LoadedChoice, PerEdge};
use crate::owner::Origin;
use crate::python_bool;

/// The cells that compute a cut. It is false if there are none, and iterates over bindings().
///
/// Every list covers both output phases and has the cheapest cell first.
#[pyclass(module = "npnidx", frozen)]
pub struct Matches {
    pub inner: npnidx::Matches<'static>,
    pub origin: Origin,
}

#[pymethods]
impl Matches {
    /// The name of each leaf, by its number.
    #[getter]
    fn leaves<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.origin.leaves.names())
    }

    /// The cut's class, below Index.class_count. None if nothing matches.
    #[getter]
    fn class_id(&self) -> Option<usize> {
        self.inner.class_id()
    }

    /// The canonical form of the cut without the leaves that it ignores. None if nothing matches.
    #[getter]
    fn form(&self) -> Option<TruthTable> {
        self.inner.form().map(TruthTable)
    }

    /// The transform from the form to the cut, at the cut's width. None if nothing matches.
    #[getter]
    fn transform(&self) -> Option<Transform> {
        self.inner.transform().map(Transform)
    }

    /// One binding per cell output and pattern of negations.
    #[pyo3(signature = (limit=None))]
    fn bindings(&self, limit: Option<usize>) -> Vec<Binding> {
        self.origin.list(self.inner.bindings(), limit)
    }

    /// The bindings that can be the best under some arrival times.
    #[pyo3(signature = (limit=None))]
    fn shortlist(&self, limit: Option<usize>) -> Vec<Binding> {
        self.origin.list(self.inner.shortlist(), limit)
    }

    /// An iterator over every pin assignment. A wide cell has millions.
    #[pyo3(signature = (limit=None))]
    fn all_bindings(&self, limit: Option<usize>) -> Bindings {
        Bindings::new(self.inner.all_bindings().take(limit.unwrap_or(usize::MAX)), &self.origin)
    }

    /// The best of all bindings whose output_negated is as given, or None. No inverter is added.
    ///
    /// Each leaf is a pair (plain, negated). Each phase is an arrival time, a pair
    /// (arrival, cost), or None if it cannot be had.
    #[pyo3(signature = (leaves, *, output_negated=false, goal="delay", required_time=None))]
    fn best(
        &self,
        leaves: &Bound<'_, PyAny>,
        output_negated: bool,
        goal: &str,
        required_time: Option<f64>,
    ) -> PyResult<Option<Choice>> {
        let (leaves, goal) = (best::signals(leaves)?, best::goal(goal, required_time)?);
        Ok(self.inner.best(output_negated, &leaves, goal).or_raise()?.map(|choice| Choice {
            binding: self.origin.binding(choice.binding()),
            arrival: choice.arrival(),
            cost: choice.cost(),
        }))
    }

    /// As best, with the library's tables: the best cell, size and pin order for a load in fF,
    /// which is one number or a pair (rise, fall).
    ///
    /// Each leaf is a pair (plain, negated), each a TimedSignal or None if it cannot be had.
    #[pyo3(signature = (leaves, load, *, output_negated=false, goal="delay", required_time=None))]
    fn best_loaded(
        &self,
        leaves: &Bound<'_, PyAny>,
        load: PerEdge,
        output_negated: bool,
        goal: &str,
        required_time: Option<f64>,
    ) -> PyResult<Option<LoadedChoice>> {
        let (signals, goal) = (loaded::signals(leaves)?, best::goal(goal, required_time)?);
        let choice =
            self.inner.best_loaded(output_negated, &signals, load.into(), goal).or_raise()?;
        choice.map(|choice| LoadedChoice::new(leaves.py(), &self.origin, choice)).transpose()
    }

    fn __bool__(&self) -> bool {
        !self.inner.is_empty()
    }

    fn __iter__(&self) -> Bindings {
        Bindings::new(self.inner.bindings(), &self.origin)
    }

    fn __repr__(&self) -> String {
        match (self.class_id(), self.bindings(Some(1)).first()) {
            (Some(class), Some(first)) => {
                format!("<Matches class_id={class}: {}>", first.__str__())
            }
            _ => "<Matches: none>".into(),
        }
    }
}

/// The cells that agree with a cut on its care set. It is false if there are none, and iterates
/// over bindings().
#[pyclass(module = "npnidx", frozen)]
pub struct CareMatches {
    pub inner: npnidx::CareMatches<'static>,
    pub origin: Origin,
}

#[pymethods]
impl CareMatches {
    /// The name of each leaf, by its number.
    #[getter]
    fn leaves<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.origin.leaves.names())
    }

    /// Whether the search was exhaustive, as it always is up to six leaves.
    #[getter]
    fn complete(&self) -> bool {
        self.inner.is_complete()
    }

    /// The matches of each way to fill in the don't cares that some cell computes.
    fn completions(&self) -> Vec<Matches> {
        let wrap = |&inner| Matches { inner, origin: self.origin.clone() };
        self.inner.completions().iter().map(wrap).collect()
    }

    /// Every cell output that was found, cheapest first, under one completion per class.
    #[pyo3(signature = (limit=None))]
    fn bindings(&self, limit: Option<usize>) -> Vec<Binding> {
        self.origin.list(self.inner.bindings(), limit)
    }

    fn __bool__(&self) -> bool {
        !self.inner.is_empty()
    }

    fn __iter__(&self) -> Bindings {
        Bindings::new(self.inner.bindings(), &self.origin)
    }

    fn __repr__(&self) -> String {
        let (completions, complete) = (self.inner.completions().len(), self.complete());
        format!("<CareMatches completions={completions} complete={}>", python_bool(complete))
    }
}

/// An iterator over bindings.
#[pyclass(module = "npnidx._native")]
pub struct Bindings {
    inner: Box<dyn Iterator<Item = npnidx::Binding<'static>> + Send + Sync>,
    origin: Origin,
}

impl Bindings {
    fn new(
        inner: impl Iterator<Item = npnidx::Binding<'static>> + Send + Sync + 'static,
        origin: &Origin,
    ) -> Self {
        Self { inner: Box::new(inner), origin: origin.clone() }
    }
}

#[pymethods]
impl Bindings {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&mut self, py: Python<'_>) -> PyResult<Option<Binding>> {
        // `list()` runs no bytecode, so nothing else would notice Ctrl-C.
        py.check_signals()?;
        Ok(self.inner.next().map(|inner| self.origin.binding(inner)))
    }
}
