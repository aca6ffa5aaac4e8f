//! Arithmetic that the cover and the timer share for weighing paths.
//!
//! Both give a path with slack `s` the weight `exp(-s / temperature)`, scaled so that the weights
//! of all paths add up to 1. The *temperature* is thus a time: the slack at which a path counts
//! for `1 / e` of a critical one. A signal's weight is that of the paths through it.
//!
//! A *soft* arrival time stands for all the paths to a signal. It is
//! `temperature * ln(sum of exp(arrival / temperature))`, which is a little later than the latest
//! of them and tends to it as the temperature falls. Soft required times and slacks are made
//! likewise.

/// The temperature when a share `done` of the passes is over. It falls by a constant factor from pass
/// to pass, so that early passes work on many paths and late ones on the truly critical.
pub(super) fn cooled([first, last]: [f32; 2], done: f32) -> f32 {
    first * exp(done * ln(last / first))
}

/// How much later the critical paths have become since a forward pass began.
///
/// Required times are worked out before the pass. If the pass then speeds up the first half of the
/// circuit, the second half would seem to have slack and would give the gain away; if it slows the
/// first half down, the second would seem late and be sped up at any price. Adding the drift to
/// every required time keeps the weights' total at 1. The pass must go by level or by time.
#[derive(Clone, Copy, Default)]
pub(super) struct Drift {
    time: f32,
    temperature: f32,
}

impl Drift {
    pub(super) fn new(temperature: f32) -> Self {
        Self { time: 0.0, temperature }
    }

    #[inline]
    pub(super) fn time(&self) -> f32 {
        self.time
    }

    /// Takes in one signal's slack before the pass, and its slack now with the drift counted.
    #[inline]
    pub(super) fn observe(&mut self, slack_before: f32, slack_now: f32) {
        // Each level of the circuit has a total weight of 1, and the drift follows with a lag of
        // this many levels. More than 1 keeps the logarithm's argument positive.
        const LAG: f32 = 2.0;
        // A signal with this many temperatures of slack weighs next to nothing.
        const NEGLIGIBLE: f32 = 14.0;
        let [before, now] = [slack_before, slack_now].map(|slack| slack / self.temperature);
        if before.min(now) < NEGLIGIBLE {
            let change = exp((-now).min(NEGLIGIBLE)) - exp((-before).min(0.0));
            self.time += self.temperature * ln(1.0 + change / LAG);
        }
    }
}

/// `x.exp()` to about six digits, inlined and the same on every platform. It is never 0.
#[inline]
pub(super) fn exp(x: f32) -> f32 {
    // Adding this rounds to a whole number, which is then in the low bits of the sum.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    // Weights below 2^-100 make no difference, and their products would be subnormal and slow.
    let power = x * std::f32::consts::LOG2_E;
    let power = if power > -100.0 { power } else { -100.0 };
    let power = if power < 100.0 { power } else { 100.0 };
    let shifted = power + ROUNDER;
    let rest = (power - (shifted - ROUNDER)) * std::f32::consts::LN_2;
    // The Taylor series, for a `rest` of at most half of ln 2.
    let square = rest * rest;
    let series = 1.0
        + rest
        + square * ((0.5 + rest * (1.0 / 6.0)) + square * (1.0 / 24.0 + rest * (1.0 / 120.0)));
    f32::from_bits(series.to_bits().wrapping_add(shifted.to_bits() << 23))
}

/// `x.ln()` to about six digits, for a positive `x` that is not subnormal.
#[inline]
pub(super) fn ln(x: f32) -> f32 {
    // The mantissa is taken between the square roots of 1/2 and 2, where the series is short.
    let exponent = (x.to_bits() as i32 - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((x.to_bits() as i32 - (exponent << 23)) as u32);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    exponent as f32 * std::f32::consts::LN_2
        + 2.0 * ratio * (1.0 + square * (1.0 / 3.0 + square * 0.2))
}

#[cfg(test)]
mod tests {
    #[test]
    fn exp_and_ln_agree_with_the_standard_ones() {
        for step in -6000..6000 {
            let x = step as f32 / 100.0;
            assert!((super::exp(x) / x.exp() - 1.0).abs() < 2e-5, "exp({x})");
            assert!((super::ln(x.exp()) - x).abs() < 2e-5, "ln(exp({x}))");
        }
        assert!(super::exp(-1e30) > 0.0 && super::exp(1e30).is_finite());
    }
}
