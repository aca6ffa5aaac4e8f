//! How a pass weighs a proposal's arrival time against its cost.

use wide::f32x4;

use super::Proposal;
use crate::mapper::softmax::{exp, ln};

/// What an arrival time costs, in units of area.
#[derive(Clone, Copy)]
pub(super) enum Pricing {
    /// To be late is worse than any cost. In time, each unit of delay costs `price`.
    Hard { price: f32 },
    /// Each unit of delay costs `price` on a literal that is due or late, which is one that all
    /// critical paths run through. That price falls by a factor of e for each `temperature` of slack.
    Soft { price: f32, temperature: f32 },
}

/// Lower is better, by the fields in order.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Score {
    pub(super) lateness: f32,
    pub(super) cost: f32,
    /// Breaks ties, and leaves the slack to others.
    pub(super) arrival: f32,
}

/// The lateness of a literal that cannot be made. It is worse than any other, yet a sum of a few
/// stays finite.
const NEVER: f32 = f32::MAX / 8.0;

impl Score {
    pub(super) const WORST: Self =
        Self { lateness: f32::INFINITY, cost: f32::INFINITY, arrival: f32::INFINITY };
}

impl Pricing {
    /// By how much an arrival misses a hard required time.
    #[inline]
    pub(super) fn lateness(self, required: f32, arrival: f32) -> f32 {
        match self {
            _ if arrival == f32::INFINITY => NEVER,
            Self::Hard { .. } if arrival > required => arrival - required,
            _ => 0.0,
        }
    }

    /// What an arrival time costs, and the slope of that cost. The cost is convex in the time.
    #[inline]
    pub(super) fn charge(self, required: f32, arrival: f32) -> (f32, f32) {
        match self {
            Self::Hard { price } => (price * arrival, price),
            Self::Soft { price, temperature } => match (arrival - required) / temperature {
                late if late > 0.0 => (price * temperature * (1.0 + late), price),
                early => {
                    let slope = price * exp(early);
                    (slope * temperature, slope)
                }
            },
        }
    }

    #[inline]
    pub(super) fn score(self, required: f32, arrival: f32, cost: f32) -> Score {
        let cost = cost + self.charge(required, arrival).0;
        Score { lateness: self.lateness(required, arrival), cost, arrival }
    }

    /// The one arrival time that stands for several paths, of which the latest arrives at `latest`.
    #[inline]
    pub(super) fn softened<P: Iterator<Item = f32>>(
        self,
        latest: f32,
        paths: impl FnOnce() -> P,
    ) -> f32 {
        match self {
            Self::Soft { temperature, .. } if latest < f32::INFINITY => {
                let (mut total, per_time) = (0.0f32, temperature.recip());
                for path in paths() {
                    total += exp((path - latest) * per_time);
                }
                latest + temperature * ln(total.max(1.0))
            }
            _ => latest,
        }
    }

    /// The one required time that stands for two: the earlier, or under soft pricing a little
    /// before it.
    #[inline]
    pub(super) fn both(self, a: f32, b: f32) -> f32 {
        let (early, late) = if a < b { (a, b) } else { (b, a) };
        match self {
            // The price at the result is the sum of the prices at the two times.
            Self::Soft { temperature, .. } if late < f32::INFINITY => {
                early - temperature * ln(1.0 + exp((early - late) / temperature))
            }
            _ => early,
        }
    }
}

/// A quick test that rules out most matches. It passes a match that arrives by `latest` and whose
/// `cost + slope * arrival` is within `limit`.
#[derive(Clone, Copy)]
pub(super) struct Filter {
    pub(super) latest: f32,
    pub(super) slope: f32,
    pub(super) limit: f32,
}

impl Filter {
    /// Passes every match that can be built at all.
    pub(super) const ALL: Self = Self { latest: f32::MAX, slope: 0.0, limit: f32::MAX };
    pub(super) const NOTHING: Self = Self { latest: f32::MIN, ..Self::ALL };

    #[inline]
    pub(super) fn passes(&self, arrival: f32, cost: f32) -> bool {
        arrival <= self.latest && cost + self.slope * arrival <= self.limit
    }

    /// Whether a match passes any of the filters, without a branch for each.
    #[inline(always)]
    pub(super) fn any_passes(filters: &[Self], arrival: f32, cost: f32) -> bool {
        let mut any = false;
        for filter in filters {
            any |= (arrival <= filter.latest) & (cost + filter.slope * arrival <= filter.limit);
        }
        any
    }

    #[inline(always)]
    pub(super) fn passing_lanes(&self, arrivals: f32x4, costs: f32x4) -> f32x4 {
        let priced = costs + f32x4::splat(self.slope) * arrivals;
        arrivals.simd_le(f32x4::splat(self.latest)) & priced.simd_le(f32x4::splat(self.limit))
    }
}

/// The best proposal so far for one required time.
#[derive(Clone, Copy)]
pub(super) struct Best {
    pub(super) required: f32,
    pub(super) proposal: Proposal,
    score: Score,
    /// Every proposal that would be better passes this.
    pub(super) filter: Filter,
}

impl Best {
    #[inline]
    pub(super) fn new(required: f32) -> Self {
        Self { required, proposal: Proposal::NONE, score: Score::WORST, filter: Filter::ALL }
    }

    #[inline]
    pub(super) fn is_beaten_by(&self, pricing: Pricing, arrival: f32, cost: f32) -> bool {
        self.filter.passes(arrival, cost)
            && pricing.score(self.required, arrival, cost) < self.score
    }

    #[inline]
    pub(super) fn offer(&mut self, pricing: Pricing, proposal: &Proposal) {
        let &Proposal { arrival, cost, .. } = proposal;
        let (charge, slope) = pricing.charge(self.required, arrival);
        let score = Score {
            lateness: pricing.lateness(self.required, arrival),
            cost: cost + charge,
            arrival,
        };
        if score < self.score {
            (self.proposal, self.score) = (*proposal, score);
            // A convex charge lies above its tangent, so the tangent makes a safe filter.
            let tangent = Filter { slope, limit: cost + slope * arrival, ..Filter::ALL };
            self.filter = match pricing {
                _ if score.lateness > 0.0 => Filter { latest: arrival, ..Filter::ALL },
                Pricing::Hard { .. } => Filter { latest: self.required.min(f32::MAX), ..tangent },
                Pricing::Soft { .. } => tangent,
            };
        }
    }
}
