//! The best binding for given arrival times and costs.

use super::{Binding, Matches};
use crate::error::{Error, Result};
use crate::index::group::{self, Group, IDENTITY, PINS, Permutation};
use crate::index::tables::{Member, Pattern};
use crate::truth::bits::set_bits;

/// One phase of one leaf, as a mapper sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Signal {
    arrival: f64,
    cost: f64,
}

impl Signal {
    /// A phase that cannot be had.
    pub const UNAVAILABLE: Self = Self::new(f64::INFINITY, f64::INFINITY);

    /// A signal that arrives at `arrival` and adds `cost` to the area of a cell that uses it.
    #[inline]
    pub const fn new(arrival: f64, cost: f64) -> Self {
        Self { arrival, cost }
    }

    /// When it arrives.
    #[inline]
    pub fn arrival(&self) -> f64 {
        self.arrival
    }

    /// What using it costs.
    #[inline]
    pub fn cost(&self) -> f64 {
        self.cost
    }
}

/// What to make smallest.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// The arrival time, then the area.
    #[default]
    Delay,
    /// The area, then the arrival time.
    Area,
    /// The area, among the choices that arrive by this required time.
    AreaBy(f64),
}

/// A binding that [`Matches::best`] chose, and the signal at its output.
#[derive(Clone, Copy, Debug)]
pub struct Choice<'a> {
    binding: Binding<'a>,
    signal: Signal,
}

impl<'a> Choice<'a> {
    /// The cell and its wiring.
    #[inline]
    pub fn binding(&self) -> Binding<'a> {
        self.binding
    }

    /// When the output arrives.
    #[inline]
    pub fn arrival(&self) -> f64 {
        self.signal.arrival
    }

    /// The cell's area plus the costs of the signals on its pins.
    #[inline]
    pub fn cost(&self) -> f64 {
        self.signal.cost
    }
}

impl Goal {
    /// Whether `signal` is usable and better than `best`. Only gets harder as `signal` worsens.
    #[inline]
    fn prefers(self, signal: Signal, best: Signal) -> bool {
        let (arrival, cost) = (signal.arrival, signal.cost);
        let cheaper = || (cost, arrival) < (best.cost, best.arrival);
        arrival < f64::INFINITY
            && cost < f64::INFINITY
            && match self {
                Self::Delay => (arrival, cost) < (best.arrival, best.cost),
                Self::Area => cheaper(),
                Self::AreaBy(required) => arrival <= required && cheaper(),
            }
    }
}

impl<'a> Matches<'a> {
    /// The best of all bindings whose [`output_negated`](Binding::output_negated) is as given, so
    /// that a late signal lands on a fast pin. `None` if there is none, or none in time.
    ///
    /// `leaves[i]` holds leaf `i` and then its complement. No inverter is added: the caller counts
    /// one in the signal of the phase that needs it. Up to six leaves, this allocates nothing.
    ///
    /// ```
    /// use npnidx::{Goal, Index, Signal};
    ///
    /// let index = Index::open_or_build("libraries/sample.lib")?;
    /// let leaf = |arrival| [Signal::new(arrival, 0.0), Signal::UNAVAILABLE];
    /// let matches = index.lookup(&"!(a & b)".parse()?)?;
    /// let choice = matches.best(false, &[leaf(0.0), leaf(500.0)], Goal::Delay)?.unwrap();
    /// let late = choice.binding().pins().find(|pin| pin.leaf() == 1).unwrap();
    /// assert!(choice.binding().pins().all(|pin| pin.delay() >= late.delay()));
    /// # Ok::<(), npnidx::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`InvalidArgument`](crate::ErrorKind::InvalidArgument) if `leaves` is shorter than the cut
    /// is wide, or a number that matters is NaN.
    pub fn best(
        &self,
        output_negated: bool,
        leaves: &[[Signal; 2]],
        goal: Goal,
    ) -> Result<Option<Choice<'a>>> {
        if leaves.len() < self.shape.count() {
            let (needed, given) = (self.shape.count(), leaves.len());
            return Err(Error::argument(format!("the cut has {needed} leaves, not {given}")));
        }
        let is_nan = |signal: &Signal| signal.arrival.is_nan() || signal.cost.is_nan();
        if leaves[..self.shape.count()].as_flattened().iter().any(is_nan)
            || matches!(goal, Goal::AreaBy(required) if required.is_nan())
        {
            return Err(Error::argument("an arrival time, cost or required time is NaN"));
        }
        let Some(class) = self.class() else { return Ok(None) };
        let literals = self.literals.unpack();
        let signal_of = |literal: u8| {
            let leaf = literals[usize::from(literal >> 1) % PINS] ^ literal & 1;
            leaves.as_flattened().get(usize::from(leaf)).copied().unwrap_or(Signal::UNAVAILABLE)
        };

        let tables = self.index.tables();
        let mut best = Signal::UNAVAILABLE;
        let mut winner: Option<(&Member, Pattern<'_>, Permutation)> = None;
        let (mut arrivals, mut delays) = ([0.0; PINS], [0.0; PINS]);
        for id in tables.shortlist(class) {
            let member = &tables.members[id];
            let cell = &self.index.cells()[member.cell.get() as usize];
            let timings = &cell.outputs[member.output.get() as usize].timings;
            let patterns = tables.patterns(member);
            for pattern in patterns
                .filter(|p| p.output_negated ^ self.shape.output_negated() == output_negated)
            {
                let mut bound = Signal::new(f64::NEG_INFINITY, cell.area);
                let mut fastest_pin = f64::INFINITY;
                for (pin, (&literal, timing)) in pattern.literals.iter().zip(timings).enumerate() {
                    // A pin that the output ignores neither costs nor delays.
                    let used = member.support.get() >> pin & 1 == 1;
                    let signal = if used { signal_of(literal) } else { IGNORED };
                    (arrivals[pin], delays[pin]) = (signal.arrival, timing.delay);
                    bound =
                        Signal::new(bound.arrival.max(signal.arrival), bound.cost + signal.cost);
                    fastest_pin = fastest_pin.min(timing.delay);
                }
                bound.arrival = if timings.is_empty() { 0.0 } else { bound.arrival + fastest_pin };
                if !goal.prefers(bound, best) {
                    continue;
                }
                let timing = Timing { arrivals: &arrivals[..timings.len()], delays: &delays };
                let (arrival, order) = match member.has_more_orders() {
                    true => timing.search(self.index.pin_group(id)),
                    false => timing.scan(tables.orders(member), bound.arrival),
                };
                if goal.prefers(Signal::new(arrival, bound.cost), best) {
                    best = Signal::new(arrival, bound.cost);
                    winner = Some((member, pattern, order));
                }
            }
        }
        let choose = |(member, pattern, order)| self.bind(member, pattern, order);
        Ok(winner.map(|winner| Choice { binding: choose(winner), signal: best }))
    }
}

const IGNORED: Signal = Signal::new(f64::NEG_INFINITY, 0.0);

/// Nodes that [`Timing::search`] visits before it settles for the best order so far.
const SEARCH_STEPS: usize = 20_000;

/// The signals of one pattern and the pins that they can go to.
struct Timing<'a> {
    arrivals: &'a [f64],
    delays: &'a [f64; PINS],
}

impl Timing<'_> {
    fn arrival(&self, order: &[u8]) -> f64 {
        let through = |(arrival, &pin): (&f64, &u8)| arrival + self.delays[usize::from(pin) % PINS];
        self.arrivals.iter().zip(order).map(through).reduce(f64::max).unwrap_or(0.0)
    }

    /// The earliest of the stored orders. None can beat `bound`.
    fn scan<'o>(&self, orders: impl Iterator<Item = &'o [u8]>, bound: f64) -> (f64, Permutation) {
        let mut best: (f64, &[u8]) = (f64::INFINITY, &[]);
        for order in orders {
            let arrival = self.arrival(order);
            if arrival < best.0 {
                best = (arrival, order);
                if arrival <= bound {
                    break;
                }
            }
        }
        let mut order = IDENTITY;
        order[..best.1.len()].copy_from_slice(best.1);
        (best.0, order)
    }

    /// The earliest order in a group too large to store, by branch and bound down its chain.
    fn search(&self, group: &Group) -> (f64, Permutation) {
        let orbits: Vec<_> = group.levels.iter().map(|l| l.orbits(self.arrivals.len())).collect();
        let mut best = (self.arrival(&IDENTITY), IDENTITY);
        let mut pending = vec![(f64::NEG_INFINITY, 0, IDENTITY)];
        for _ in 0..SEARCH_STEPS {
            let Some((bound, depth, prefix)) = pending.pop() else { break };
            if bound >= best.0 {
                continue;
            }
            let Some(level) = group.levels.get(depth) else {
                best = (bound, prefix);
                continue;
            };
            let first = pending.len();
            pending.extend(level.transversal.iter().map(|step| {
                let order = group::compose(&prefix, step);
                let bound = match orbits.get(depth + 1) {
                    Some(orbits) => self.bound(&order, orbits),
                    None => self.arrival(&order),
                };
                (bound, depth + 1, order)
            }));
            pending[first..].sort_by(|a, b| b.0.total_cmp(&a.0));
        }
        best
    }

    /// The arrival if each orbit could be ordered freely: latest signal on fastest pin.
    fn bound(&self, order: &Permutation, orbits: &[u32]) -> f64 {
        let within = |&orbit: &u32| {
            let (mut arrivals, mut delays) = ([0.0; PINS], [0.0; PINS]);
            let size = orbit.count_ones() as usize;
            for (at, pin) in set_bits(orbit).enumerate() {
                (arrivals[at], delays[at]) =
                    (self.arrivals[pin], self.delays[usize::from(order[pin])]);
            }
            arrivals[..size].sort_unstable_by(|a, b| b.total_cmp(a));
            delays[..size].sort_unstable_by(f64::total_cmp);
            (0..size).map(|at| arrivals[at] + delays[at]).fold(f64::NEG_INFINITY, f64::max)
        };
        orbits.iter().map(within).fold(f64::NEG_INFINITY, f64::max)
    }
}
