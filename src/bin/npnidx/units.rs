//! Times and loads on the command line, which may carry a unit: `0.6ns`, `5 fF`.

/// A time in ps, or in a genlib's own unit.
pub fn time(text: &str) -> Result<f64, String> {
    scaled(text, &[("fs", -3), ("ps", 0), ("ns", 3), ("us", 6), ("µs", 6)])
}

/// A capacitance in fF.
pub fn load(text: &str) -> Result<f64, String> {
    scaled(text, &[("aF", -3), ("fF", 0), ("pF", 3)])
}

/// A number, times the power of ten of the unit after it, if it has one.
fn scaled(text: &str, units: &[(&str, i32)]) -> Result<f64, String> {
    let text = text.trim().to_lowercase();
    let split =
        |&(unit, power): &(&str, i32)| Some((text.strip_suffix(&unit.to_lowercase())?, power));
    let (number, power) = units.iter().find_map(split).unwrap_or((&text, 0));
    let Ok(value) = number.trim_end().parse::<f64>() else {
        let names: Vec<_> = units.iter().map(|&(unit, _)| unit).collect();
        return Err(format!("expected a number, and perhaps one of {}", names.join(", ")));
    };
    // Moving the decimal point is exact, where 1.1 times 1000 is a little more than 1100.
    Ok(format!("{value}e{power}").parse().unwrap_or(value))
}
