//! Goals, signals, and the choice that they lead to.

use npnidx::{Goal, Signal};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::binding::Binding;
use crate::error::invalid;

/// A binding that Matches.best chose, and the signal at its output.
#[pyclass(module = "npnidx", frozen, get_all)]
pub struct Choice {
    /// The cell and its wiring.
    pub binding: Binding,
    /// When the output arrives.
    pub arrival: f64,
    /// The cell's area plus the costs of the signals on its pins.
    pub cost: f64,
}

#[pymethods]
impl Choice {
    fn __repr__(&self) -> String {
        let Self { binding, arrival, cost } = self;
        format!("<Choice {} arrival={arrival:?} cost={cost:?}>", binding.__str__())
    }
}

pub fn goal(name: &str, required_time: Option<f64>) -> PyResult<Goal> {
    match (name, required_time) {
        ("delay", None) => Ok(Goal::Delay),
        ("area", None) => Ok(Goal::Area),
        ("area", Some(time)) => Ok(Goal::AreaBy(time)),
        ("delay", Some(_)) => Err(invalid("a required time goes with goal='area'")),
        _ => Err(invalid(format!("the goal is 'delay' or 'area', not '{name}'"))),
    }
}

pub fn signals(leaves: &Bound<'_, PyAny>) -> PyResult<Vec<[Signal; 2]>> {
    let wrong = |_| {
        PyTypeError::new_err(
            "a leaf is a pair (plain, negated), each an arrival time, (arrival, cost) or None",
        )
    };
    let signal = |phase: &Bound<'_, PyAny>| {
        if phase.is_none() {
            return Ok(Signal::UNAVAILABLE);
        }
        let [arrival, cost] = match phase.extract() {
            Ok(arrival) => [arrival, 0.0],
            Err(_) => phase.extract().map_err(wrong)?,
        };
        Ok::<_, PyErr>(Signal::new(arrival, cost))
    };
    let phases = |leaf: PyResult<Bound<'_, PyAny>>| {
        let [plain, negated]: [Bound<'_, PyAny>; 2] = leaf?.extract().map_err(wrong)?;
        Ok([signal(&plain)?, signal(&negated)?])
    };
    leaves.try_iter()?.map(phases).collect()
}
