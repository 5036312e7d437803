//! Fair timing: contenders take turns, and each is summed up by its median and spread.

/// The order in which to run `contenders`, `repeats` times each.
///
/// Every round runs each once and starts one further on, so that drift in the machine's speed, and
/// the state that one run leaves to the next, fall on all alike.
pub fn interleaved(contenders: usize, repeats: usize) -> impl Iterator<Item = usize> {
    (0..repeats).flat_map(move |round| (0..contenders).map(move |turn| (round + turn) % contenders))
}

/// The middle and the ends of some measurements.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Summary {
    pub median: f64,
    pub least: f64,
    pub most: f64,
}

impl Summary {
    /// Sums up at least one measurement.
    pub fn of(measurements: impl IntoIterator<Item = f64>) -> Self {
        let mut sorted: Vec<_> = measurements.into_iter().collect();
        sorted.sort_by(f64::total_cmp);
        let last = sorted.len() - 1;
        let median = sorted[last / 2].midpoint(sorted[last.div_ceil(2)]);
        Self { median, least: sorted[0], most: sorted[last] }
    }

    /// Half the range, as a percentage of the median.
    pub fn spread(&self) -> String {
        format!("±{:.0}%", 50.0 * (self.most - self.least) / self.median)
    }
}
