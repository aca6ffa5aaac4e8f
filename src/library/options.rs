//! What a user may choose when a library is read.

use std::fmt;

use super::{Cell, Format, Input};
use crate::error::{Error, Result};

const DEFAULT_SLEW: f64 = 20.0;
const DEFAULT_GAIN: f64 = 4.0;

/// Which cells may be used, and the operating point at which delays are taken.
///
/// By default a Liberty delay is taken at an input slew of 20 ps and a gain of 4, and a genlib
/// delay is the block delay as written. The values are checked when a builder takes them. It
/// displays as the delay model in effect.
///
/// ```
/// use npnidx::BuildOptions;
///
/// let options = BuildOptions::new().with_dont_use("*_lpflow_*").with_slew(80.0).with_load(5.0);
/// assert_eq!(options.to_string(), "slew 80 ps, load 5 fF");
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BuildOptions {
    dont_use: Vec<String>,
    allow: Vec<String>,
    slew: Option<f64>,
    gain: Option<f64>,
    load: Option<f64>,
}

impl BuildOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Marks the cells whose names match a glob (`*`, `?`, `[a-z]`, `{a,b}`) as `dont_use`.
    ///
    /// The text may be a list of globs, parted by blanks, commas or lines and with `#` comments, such
    /// as the content of a file. `library/cell` matches the cells of those Liberty libraries alone.
    #[must_use]
    pub fn with_dont_use(mut self, glob: impl Into<String>) -> Self {
        self.dont_use.push(glob.into());
        self
    }

    /// Lifts `dont_use`, and no other status, from the cells whose names match a glob, whether
    /// the library or [`Self::with_dont_use`] set it.
    #[must_use]
    pub fn with_allow(mut self, glob: impl Into<String>) -> Self {
        self.allow.push(glob.into());
        self
    }

    /// Sets the input slew, in ps. Only Liberty's delay tables depend on it.
    #[must_use]
    pub fn with_slew(mut self, ps: f64) -> Self {
        self.slew = Some(ps);
        self
    }

    /// Loads each cell with this multiple of its mean input capacitance. Replaces a load.
    #[must_use]
    pub fn with_gain(mut self, gain: f64) -> Self {
        (self.gain, self.load) = (Some(gain), None);
        self
    }

    /// Loads every cell alike: in fF for Liberty, in the file's unit for genlib. Replaces a gain.
    #[must_use]
    pub fn with_load(mut self, ff: f64) -> Self {
        (self.gain, self.load) = (None, Some(ff));
        self
    }

    /// The globs given to [`Self::with_dont_use`].
    pub fn dont_use(&self) -> &[String] {
        &self.dont_use
    }

    /// The globs given to [`Self::with_allow`].
    pub fn allow(&self) -> &[String] {
        &self.allow
    }

    /// The slew in ps, if one was chosen.
    pub fn slew(&self) -> Option<f64> {
        self.slew
    }

    /// The gain, if one was chosen.
    pub fn gain(&self) -> Option<f64> {
        self.gain
    }

    /// The load in fF, if one was chosen.
    pub fn load(&self) -> Option<f64> {
        self.load
    }

    /// Whether `other` asks for no slew, gain or load but these.
    pub(crate) fn has_operating_point_of(&self, other: &Self) -> bool {
        other.slew.is_none_or(|slew| slew == self.liberty_slew())
            && other.gain.is_none_or(|gain| Some(gain) == self.gain)
            && other.load.is_none_or(|load| Some(load) == self.load)
    }

    /// These options with `allow` in place of their own, and then the globs of `later`.
    pub(crate) fn followed_by(&self, allow: Vec<String>, later: &Self) -> Self {
        let dont_use = [&self.dont_use[..], &later.dont_use].concat();
        Self { dont_use, allow: [allow, later.allow.clone()].concat(), ..*self }
    }

    /// The slew in ps and the load in fF at which these options take a cell's fixed delays.
    pub fn operating_point(&self, cell: &Cell) -> (f64, f64) {
        let load = match cell.format {
            Some(Format::Genlib) => self.genlib_load(&cell.inputs),
            _ => self.liberty_load(&cell.inputs),
        };
        (self.liberty_slew(), load)
    }

    pub(super) fn check_numbers(&self) -> Result<()> {
        for (name, value) in [("slew", self.slew), ("gain", self.gain), ("load", self.load)] {
            if let Some(value) = value.filter(|value| !(0.0..=1e9).contains(value)) {
                return Err(Error::argument(format!("the {name} must be 0 to 1e9, not {value:?}")));
            }
        }
        Ok(())
    }

    pub(super) fn liberty_slew(&self) -> f64 {
        self.slew.unwrap_or(DEFAULT_SLEW)
    }

    pub(super) fn liberty_load(&self, inputs: &[Input]) -> f64 {
        self.load_on(inputs, DEFAULT_GAIN)
    }

    pub(super) fn genlib_load(&self, inputs: &[Input]) -> f64 {
        self.load_on(inputs, 0.0)
    }

    fn load_on(&self, inputs: &[Input], default_gain: f64) -> f64 {
        let mean = inputs.iter().map(|pin| pin.capacitance / inputs.len() as f64).sum::<f64>();
        self.load.unwrap_or(self.gain.unwrap_or(default_gain) * mean)
    }
}

impl fmt::Display for BuildOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let default = if self.slew.is_none() { " (default)" } else { "" };
        write!(f, "slew {} ps{default}, ", self.liberty_slew())?;
        match (self.load, self.gain) {
            (Some(load), _) => write!(f, "load {load} fF"),
            (None, Some(gain)) => write!(f, "gain {gain}"),
            (None, None) => write!(f, "gain {DEFAULT_GAIN} (default; genlib: no load)"),
        }
    }
}
