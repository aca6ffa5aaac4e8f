//! The genlib reader.

mod grammar;

use hashbrown::{HashMap, HashSet};

use self::grammar::{PinData, Statement};
use super::catalog::{Catalog, Entry, Fault};
use super::text::{Place, Text};
use super::{BuildOptions, Cell, Format, Input, Output, Status, Timing, check, limits};
use crate::error::{Error, ErrorKind, Result};
use crate::truth::expr::{Dialect, Expr, Operand, excerpt};

/// One `GATE` or `LATCH` with its pins. Several forms of one name make a cell.
struct Form {
    place: Place,
    is_latch: bool,
    name: String,
    area: f64,
    output: String,
    formula: String,
    /// `None` stands for `PIN *`.
    pins: Vec<(Option<String>, PinData)>,
}

/// Reads a genlib file and returns its hash.
pub(super) fn read(text: &mut Text, options: &BuildOptions, catalog: &mut Catalog) -> Result<u128> {
    // Forms of one gate need not be next to each other.
    let (mut cells, mut positions) = (Vec::<Vec<Form>>::new(), HashMap::new());
    for form in forms(text)? {
        let position = *positions.entry(form.name.clone()).or_insert(cells.len());
        match cells.get_mut(position) {
            Some(forms) => forms.push(form),
            None => cells.push(vec![form]),
        }
    }
    for forms in cells {
        let entry = entry(&forms, options, catalog).map_err(|error| forms[0].place.error(error))?;
        catalog.add(entry)?;
    }
    Ok(text.hash())
}

fn forms(text: &mut Text) -> Result<Vec<Form>> {
    let (mut forms, mut size) = (Vec::<Form>::new(), 0);
    while !text.is_end(text.rest().len()) {
        let start = text.rest().len();
        let (left, statement) = match grammar::statement(text.rest()) {
            Ok((rest, statement)) => (rest.len(), statement),
            Err(nom::Err::Incomplete(_)) => {
                text.refill()?;
                continue;
            }
            Err(nom::Err::Error(error) | nom::Err::Failure(error)) => {
                return Err(text.syntax_error(error.rest.len(), error.cause));
            }
        };
        size += match statement {
            Statement::Nothing => 0,
            Statement::Gate { .. } => size_of::<Form>() + start - left,
            _ => size_of::<(String, PinData)>() + start - left,
        };
        if size > limits::DRAFT {
            return Err(
                text.error_at(start, limits::exceeded_bytes("the gates are", limits::DRAFT))
            );
        }
        match (statement, forms.last_mut()) {
            (Statement::Nothing, _) => {}
            (Statement::Gate { is_latch, name, area, output, formula }, _) => {
                let (place, pins) = (text.place(start), Vec::new());
                forms.push(Form { place, is_latch, name, area, output, formula, pins });
            }
            (_, None) => return Err(text.syntax_error(start, "expected GATE or LATCH")),
            (Statement::Pin(name, data), Some(form)) => form.pins.push((name, data)),
            (Statement::Control(name, data), Some(form)) => {
                form.pins.push((Some(name), data));
                form.is_latch = true;
            }
            (Statement::Sequential, Some(form)) => form.is_latch = true,
        }
        text.keep(left);
    }
    Ok(forms)
}

impl Form {
    /// The inputs: named pins in the order of their lines, then the formula's other names.
    fn inputs<'a>(&'a self, expr: Option<&Expr<'a>>) -> Vec<(&'a str, Option<PinData>)> {
        let any = self.pins.iter().find(|(name, _)| name.is_none()).map(|(_, data)| *data);
        let named =
            self.pins.iter().filter_map(|(name, data)| Some((name.as_deref()?, Some(*data))));
        let mut inputs: Vec<_> = named.collect();
        let named: HashSet<_> = inputs.iter().map(|(name, _)| *name).collect();
        let others =
            expr.iter().flat_map(|expr| expr.names()).filter(|name| !named.contains(*name));
        inputs.extend(others.map(|name| (*name, any)));
        inputs
    }

    fn pin_fault(&self, inputs: &[(&str, Option<PinData>)]) -> Option<String> {
        let mut seen = HashSet::new();
        if let Some((name, _)) = self.pins.iter().find(|(name, _)| !seen.insert(name)) {
            return Some(format!(
                "it has two lines for PIN {}",
                excerpt(name.as_deref().unwrap_or("*"))
            ));
        }
        // A gate without any PIN is only short of delays. With some, a name is likely mistyped.
        let (name, _) = inputs.iter().find(|(_, data)| data.is_none() && !self.pins.is_empty())?;
        Some(format!("its formula uses {}, which has no PIN line", excerpt(name)))
    }
}

/// The slower of the two edges.
fn timing(data: PinData, load: f64) -> Timing {
    let [rise, fall] = data.edges.map(|(intrinsic, slope)| Timing {
        delay: intrinsic + slope * load,
        intrinsic,
        slope,
    });
    if (fall.delay, fall.slope) > (rise.delay, rise.slope) { fall } else { rise }
}

fn entry(forms: &[Form], options: &BuildOptions, catalog: &mut Catalog) -> Result<Entry> {
    let first = &forms[0];
    let mut cell = Cell::new(&first.name, first.area);
    cell.format = Some(Format::Genlib);
    let (mut fault, mut untimed) = (None, None);

    let (mut parsed, mut input_at) = (Vec::new(), HashMap::new());
    for form in forms {
        let expr = Expr::parse(&form.formula, Dialect::Genlib);
        let inputs = form.inputs(expr.as_ref().ok());
        let cause = expr.as_ref().err().map(|error| error.message().to_owned());
        if let Some(cause) = cause.or_else(|| form.pin_fault(&inputs)) {
            fault.get_or_insert(Fault::new(cause, &form.place));
        }
        for &(name, data) in &inputs {
            input_at.entry(name).or_insert_with(|| {
                let capacitance = data.map_or(0.0, |data| data.input_load);
                cell.inputs.push(Input { name: name.to_owned(), capacitance });
                cell.inputs.len() - 1
            });
        }
        parsed.push((expr.ok(), inputs));
    }
    // The first form of each output.
    let mut output_at = HashMap::new();
    for form in forms {
        output_at.entry(&form.output).or_insert_with(|| {
            cell.outputs.push(Output {
                name: form.output.clone(),
                truth: None,
                timings: Vec::new(),
            });
            (cell.outputs.len() - 1, &form.place)
        });
    }

    let width = cell.inputs.len();
    if forms.iter().any(|form| form.is_latch) {
        cell.status = Status::Sequential;
    } else if let Some(note) = check::too_wide(width, cell.outputs.len()) {
        (cell.status, cell.note) = (Status::TooWide, Some(note));
    } else if fault.is_none() {
        let load = options.genlib_load(&cell.inputs);
        for (form, (expr, inputs)) in forms.iter().zip(parsed) {
            let Some(expr) = expr else { continue };
            let operands: Vec<_> =
                expr.names().iter().map(|n| Operand::Input(input_at[n])).collect();
            let truth = catalog.budget.evaluate(&expr, width, &operands)?;
            let (position, earlier) = output_at[&form.output];
            let output = &mut cell.outputs[position];
            if output.truth.as_ref().is_some_and(|known| *known != truth) {
                let (name, pin) = (excerpt(&form.name), excerpt(&form.output));
                let message =
                    format!("gate {name} has another function for {pin} than at {earlier}");
                return Err(form.place.error(Error::new(ErrorKind::Conflict, message)));
            }
            if form.area != first.area {
                let (name, area, at) = (excerpt(&form.name), first.area, &first.place);
                let message = format!("gate {name} is repeated; the area {area} at {at} is kept");
                catalog.warn(message, &form.place)?;
            }
            if output.truth.is_none() {
                output.timings = vec![Timing::default(); width];
                for (name, data) in inputs {
                    match data {
                        Some(data) => output.timings[input_at[name]] = timing(data, load),
                        None => untimed = untimed.or(Some((input_at[name], position))),
                    }
                }
                output.truth = Some(truth);
            }
        }
    }
    Ok(Entry { cell, place: first.place.clone(), fault, untimed, has_area: true })
}
