//! Formatting counts and points for error messages and warnings.

/// The count and its noun, as in "1 node" and "2 nodes".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    match noun.strip_suffix("ex") {
        _ if count == 1 => format!("1 {noun}"),
        Some(stem) => format!("{count} {stem}ices"),
        None => format!("{count} {noun}s"),
    }
}

/// A computed point, to six digits of its largest coordinate. Far from the origin, as on a map, it
/// keeps three decimals.
pub(crate) fn rounded(point: &[f64]) -> Vec<f64> {
    let largest = point.iter().map(|x| x.abs()).filter(|x| x.is_normal()).fold(0.0, f64::max);
    let decimals = (5.0 - largest.log10().floor()).clamp(3.0, 320.0) as usize;
    // The sum turns a negative zero into zero.
    point.iter().map(|&x| format!("{x:.decimals$}").parse().unwrap_or(x) + 0.0).collect()
}

/// `x`, `y`, `z`, `x4` and so on.
pub(crate) fn axis_name(axis: usize) -> String {
    ["x", "y", "z"].get(axis).map_or_else(|| format!("x{}", axis + 1), |&name| name.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nouns_agree_with_their_counts() {
        assert_eq!([0, 1, 2].map(|count| counted(count, "node")), ["0 nodes", "1 node", "2 nodes"]);
        assert_eq!([1, 3].map(|count| counted(count, "vertex")), ["1 vertex", "3 vertices"]);
    }

    #[test]
    fn points_keep_the_digits_that_place_them() {
        let shown = |point: &[f64]| format!("{:?}", rounded(point));
        assert_eq!(shown(&[0.1 + 0.2, -1e-17, 2.0 / 3.0]), "[0.3, 0.0, 0.666667]");
        assert_eq!(shown(&[512_345.678_912, 5e6 + 0.25]), "[512345.679, 5000000.25]");
        assert_eq!(shown(&[1.234_567_89e-9, 0.0]), "[1.23457e-9, 0.0]");
        assert_eq!(shown(&[0.0, f64::NAN, f64::INFINITY]), "[0.0, NaN, inf]");
    }
}
