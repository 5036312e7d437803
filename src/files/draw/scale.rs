//! Linear and logarithmic scales, with round numbers for their ticks.

/// Maps a range of values onto 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    lo: f64,
    hi: f64,
    log: bool,
    /// Whether the values are all whole numbers, so that the ticks should be too.
    whole: bool,
}

impl Scale {
    /// The least scale that holds the finite ones of `values`, which are positive if it is `log`.
    /// `None` if there are none.
    pub(super) fn around(values: impl IntoIterator<Item = f64>, log: bool) -> Option<Self> {
        let mut scale = Self { lo: f64::MAX, hi: f64::MIN, log, whole: true };
        for value in values.into_iter().filter(|value| value.is_finite()) {
            (scale.lo, scale.hi) = (scale.lo.min(value), scale.hi.max(value));
            scale.whole = scale.whole && value.fract() == 0.0;
        }
        (scale.lo <= scale.hi).then_some(scale)
    }

    pub(super) fn linear(lo: f64, hi: f64) -> Self {
        Self { lo, hi, log: false, whole: false }
    }

    pub(super) fn ends(&self) -> [f64; 2] {
        [self.lo, self.hi]
    }

    /// The same range, logarithmic if it is positive and spans more than the factor `ratio`.
    pub(super) fn log_beyond(self, ratio: f64) -> Self {
        Self { log: self.lo > 0.0 && self.hi > ratio * self.lo, ..self }
    }

    /// Whether the ends are the same, but for rounding.
    pub(super) fn is_point(&self) -> bool {
        self.hi - self.lo <= (1e-14 * self.hi.abs()).max(1e-300)
    }

    /// This scale with `share` of its length added at both ends. A single value gets some room,
    /// and an end at zero stays there.
    pub(super) fn padded(self, share: f64) -> Self {
        let (lo, hi) = if self.log {
            let decades =
                if self.is_point() { 0.3 } else { share * (self.hi.log10() - self.lo.log10()) };
            (
                (self.lo / 10_f64.powf(decades)).max(f64::MIN_POSITIVE),
                self.hi * 10_f64.powf(decades),
            )
        } else if self.is_point() {
            let room = if self.hi.abs() < 1e-290 { 1.0 } else { self.hi.abs() / 2.0 };
            (self.lo - room, self.hi + room)
        } else {
            let room = share * self.hi - share * self.lo;
            (if self.lo == 0.0 { 0.0 } else { self.lo - room }, self.hi + room)
        };
        Self { lo: lo.max(f64::MIN), hi: hi.min(f64::MAX), ..self }
    }

    /// Where `value` lies: 0 at the low end and 1 at the high end.
    #[inline]
    pub(super) fn share(&self, value: f64) -> f64 {
        // Halving keeps the differences finite.
        let place = |x: f64| if self.log { x.ln() } else { x / 2.0 };
        (place(value) - place(self.lo)) / (place(self.hi) - place(self.lo))
    }

    /// Up to about `most` round values on the scale, with their labels.
    pub(super) fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let wide = self.log && self.hi >= 5.0 * self.lo;
        let mut values = if wide { self.log_ticks(most) } else { self.even_ticks(most) };
        values.retain(|value| !self.whole || value.fract() == 0.0);
        let scientific = values.iter().any(|&value| needs_exponent(value));
        values.into_iter().map(|value| (value, label(value, scientific))).collect()
    }

    fn even_ticks(&self, most: usize) -> Vec<f64> {
        if self.is_point() {
            return vec![self.lo];
        }
        let least_step = self.hi / most as f64 - self.lo / most as f64;
        let exponent = least_step.log10().floor() as i32;
        let fits = |&digits: &i64| decimal(digits, exponent) >= least_step;
        let digits = [1, 2, 5].into_iter().find(fits).unwrap_or(10);
        let step = decimal(digits, exponent);
        let multiples = (self.lo / step).floor() as i64..=(self.hi / step).ceil() as i64;
        self.on_scale(multiples.map(|multiple| decimal(multiple * digits, exponent)))
    }

    fn log_ticks(&self, most: usize) -> Vec<f64> {
        let decades = self.lo.log10().floor() as i32..=self.hi.log10().ceil() as i32;
        let fine = decades.clone().flat_map(|decade| [1, 2, 5].map(|digit| decimal(digit, decade)));
        let fine = self.on_scale(fine);
        if fine.len() <= most.max(5) {
            return fine;
        }
        let powers = self.on_scale(decades.map(|decade| decimal(1, decade)));
        powers.iter().copied().step_by(powers.len().div_ceil(most).max(1)).collect()
    }

    fn on_scale(&self, values: impl Iterator<Item = f64>) -> Vec<f64> {
        values.filter(|value| (self.lo..=self.hi).contains(value)).collect()
    }
}

/// The float nearest to `digits` times ten to the `exponent`, which prints with no stray digits.
fn decimal(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().expect("that is a float's syntax")
}

fn needs_exponent(value: f64) -> bool {
    value != 0.0 && !(1e-4..1e8).contains(&value.abs())
}

fn label(value: f64, scientific: bool) -> String {
    if scientific && value != 0.0 {
        format!("{value:e}")
    } else if value.fract() == 0.0 && value >= 1e3 {
        with_commas(value as usize)
    } else {
        value.to_string()
    }
}

/// `value` to so many significant digits.
pub(super) fn rounded(value: f64, digits: usize) -> String {
    let value = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    label(value, needs_exponent(value))
}

pub(super) fn with_commas(count: usize) -> String {
    match count / 1000 {
        0 => count.to_string(),
        thousands => format!("{},{:03}", with_commas(thousands), count % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(lo: f64, hi: f64, log: bool) -> String {
        let ticks = Scale { lo, hi, log, whole: false }.ticks(6);
        ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_print_without_stray_digits() {
        assert_eq!(labels(-0.05, 0.35, false), "0 0.1 0.2 0.3");
        assert_eq!(labels(5e6, 5e6 + 1.0, false).split(' ').nth(1), Some("5000000.2"));
        assert_eq!(labels(0.0, 3.5e-7, false), "0 1e-7 2e-7 3e-7");
        assert_eq!(labels(0.9, 17.0, true), "1 2 5 10");
        assert_eq!(labels(900.0, 2e6, true), "1,000 10,000 100,000 1,000,000");
    }

    #[test]
    fn whole_numbers_get_whole_ticks() {
        let ticks = Scale::around([1.0, 2.0], false).unwrap().padded(0.04).ticks(10);
        assert_eq!(ticks, [(1.0, "1".into()), (2.0, "2".into())]);
    }

    #[test]
    fn extreme_ranges_have_a_few_ticks_and_finite_shares() {
        for (lo, hi) in [(f64::MIN, f64::MAX), (0.0, 0.0), (1.0, 1.0 + 1e-13), (1e-300, 1e300)] {
            for log in [false, lo > 0.0] {
                let scale = Scale { lo, hi, log, whole: false }.padded(0.05);
                assert!((1..=7).contains(&scale.ticks(6).len()), "{scale:?}");
                assert!((0.0..=1.0).contains(&scale.share(hi)), "{scale:?}");
            }
        }
    }
}
