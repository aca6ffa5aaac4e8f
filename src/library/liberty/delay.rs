//! The delay of a timing arc at one slew and load.

use super::draft::{Arc, Header, Table};
use super::values::Values;
use crate::library::Timing;
use crate::library::catalog::Fault;
use crate::truth::expr::excerpt;

/// The operating point, in ps and fF.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) slew: f64,
    pub(super) load: f64,
}

/// The slower of two timings. One that is not a number wins, so that it gets noticed.
pub(super) fn slower(known: Option<Timing>, other: Timing) -> Timing {
    known.filter(|known| known.delay >= other.delay || known.delay.is_nan()).unwrap_or(other)
}

/// One timing after the other.
pub(super) fn in_series(a: Timing, b: Timing) -> Timing {
    let (delay, intrinsic) = (a.delay + b.delay, a.intrinsic + b.intrinsic);
    Timing { delay, intrinsic, slope: a.slope + b.slope }
}

/// The slower edge of an arc, or `None` if it gives no delay.
pub(super) fn of_arc(arc: &Arc, header: &Header, point: Point) -> Result<Option<Timing>, Fault> {
    let settings = &header.settings;
    let at = |table: &Table| {
        look_up(table, header, point).map_err(|cause| Fault::new(cause, &table.place))
    };
    let has_tables = arc.edges.iter().any(|edge| edge.tables.iter().any(Option::is_some));
    let mut worst = None;
    for (side, edge) in arc.edges.iter().enumerate() {
        let timing = match &edge.tables {
            [Some(delay), ..] => at(delay)?,
            [_, Some(propagation), Some(transition)] => {
                in_series(at(propagation)?, at(transition)?)
            }
            [_, Some(propagation), None] => at(propagation)?,
            _ => {
                let or_default = |own: Option<f64>, default: Option<f64>| {
                    own.or(default.filter(|_| !has_tables))
                };
                let intrinsic = or_default(edge.intrinsic, settings.intrinsic[side]);
                let resistance = or_default(edge.resistance, settings.resistance[side]);
                if intrinsic.or(resistance).is_none() {
                    continue;
                }
                let intrinsic = intrinsic.unwrap_or(0.0) * settings.ps();
                let slope = resistance.unwrap_or(0.0) * settings.ps() / settings.ff();
                Timing { delay: intrinsic + slope * point.load, intrinsic, slope }
            }
        };
        worst = Some(slower(worst, timing));
    }
    Ok(worst)
}

/// Where the operating point lies along one axis of a table.
#[derive(Clone, Copy)]
struct Axis {
    points: usize,
    /// The first point of the segment that holds it, or of the nearest segment.
    below: usize,
    /// How far along that segment it is; outside 0 to 1 when extrapolating.
    fraction: f64,
    /// How fast the fraction grows with the load, per fF.
    per_load: f64,
}

impl Axis {
    const ABSENT: Self = Self { points: 1, below: 0, fraction: 0.0, per_load: 0.0 };

    fn new(variable: &str, index: &[f64], header: &Header, point: Point) -> Result<Self, String> {
        let (ps, ff) = (header.settings.ps(), header.settings.ff());
        let (x, per_load) = match variable {
            "input_net_transition" | "input_transition_time" => (point.slew / ps, 0.0),
            "total_output_net_capacitance" | "output_net_pin_cap" => (point.load / ff, 1.0 / ff),
            // The cell's other output carries the same load.
            "related_out_total_output_net_capacitance" | "related_out_output_net_pin_cap" => {
                (point.load / ff, 0.0)
            }
            "output_net_length" | "output_net_wire_cap" => (0.0, 0.0),
            _ => return Err(format!("a delay cannot be looked up by `{}`", excerpt(variable))),
        };
        if !index.is_sorted_by(|a, b| a < b) {
            return Err(format!("the index of {variable} does not increase"));
        }
        if index.len() == 1 {
            return Ok(Self::ABSENT);
        }
        let below = index[1..index.len() - 1].partition_point(|&point| point <= x);
        let span = index[below + 1] - index[below];
        Ok(Self {
            points: index.len(),
            below,
            fraction: (x - index[below]) / span,
            per_load: per_load / span,
        })
    }
}

/// Interpolates or extrapolates linearly along each axis. The slope is that of the segment used.
fn look_up(table: &Table, header: &Header, point: Point) -> Result<Timing, String> {
    let values = &table.values;
    let mut scales = [None; 3];
    match header.templates.get(&*table.template) {
        // Without a template, only a single value has a meaning.
        None if values.len() == 1 || &*table.template == "scalar" => {}
        None => return Err(format!("there is no table template `{}`", excerpt(&table.template))),
        Some(template) => {
            for (number, scale) in scales.iter_mut().enumerate() {
                let index = match (&table.indices[number], &template.indices[number]) {
                    (Some(own), _) => Some(&own[..]),
                    (None, Some(shared)) => {
                        Some(&shared.as_ref().map_err(String::clone)?.numbers[..])
                    }
                    (None, None) => None,
                };
                match (&template.variables[number], index) {
                    (Some(variable), Some(index @ [_, ..])) => *scale = Some((variable, index)),
                    (None, None) => {}
                    (None, _) => {
                        return Err(format!("a table's template has no variable_{}", number + 1));
                    }
                    _ => return Err(format!("a table has no index_{}", number + 1)),
                }
            }
        }
    }
    let needed =
        scales.iter().flatten().fold(1usize, |size, (_, index)| size.saturating_mul(index.len()));
    if values.len() != needed {
        return Err(format!("a table has {} values where its indices need {needed}", values.len()));
    }
    let mut axes = [Axis::ABSENT; 3];
    for (axis, (variable, index)) in axes.iter_mut().zip(scales.into_iter().flatten()) {
        *axis = Axis::new(variable, index, header, point)?;
    }
    let row = axes.iter().rev().map(|axis| axis.points).find(|&points| points > 1).unwrap_or(1);
    if !values.has_rows_of(row) {
        return Err(format!("a table's rows do not have the {row} values of its index"));
    }
    let (delay, slope) = interpolate(values, 0, &axes);
    let (delay, slope) = (delay * header.settings.ps(), slope * header.settings.ps());
    Ok(Timing { delay, intrinsic: delay - slope * point.load, slope })
}

/// The value at the operating point and its derivative by the load, in part number `part` of the
/// table, which spans `axes`.
fn interpolate(values: &Values, part: usize, axes: &[Axis]) -> (f64, f64) {
    let Some((axis, inner)) = axes.split_first() else { return (values.get(part), 0.0) };
    let at = |point: usize| interpolate(values, part * axis.points + point, inner);
    if axis.points == 1 {
        return at(0);
    }
    let ((low, low_slope), (high, high_slope)) = (at(axis.below), at(axis.below + 1));
    let slope = low_slope + (high_slope - low_slope) * axis.fraction + (high - low) * axis.per_load;
    (low + (high - low) * axis.fraction, slope)
}
