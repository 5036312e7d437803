//! Tells from the coordinates of a polygon or mesh how precisely they were written.

/// About this many points are looked at.
const SAMPLE: usize = 200;

/// Round numbers, such as those of a unit cube, are taken to have this many digits.
const USUAL_DIGITS: usize = 7;

/// How far rounding may have moved a face through some of these `points`: twice the last place of
/// the largest coordinate, in single precision or in the decimal digits that they all fit.
pub(crate) fn precision_of<const D: usize>(points: &[[f64; D]]) -> f64 {
    let sample = points.iter().step_by(1 + points.len() / SAMPLE).flatten();
    let mut values: Vec<_> = sample.map(|x| x.abs().to_bits()).collect();
    values.sort_unstable();
    values.dedup();
    let values: Vec<_> = values.into_iter().map(f64::from_bits).collect();
    let Some(&largest) = values.last().filter(|&&largest| largest > 0.0) else { return 0.0 };

    let is_single_within = |error| values.iter().all(|&x| (x - f64::from(x as f32)).abs() <= error);
    let is_single = is_single_within(0.0);
    let digits_of = |&x: &f64| {
        let text = if is_single { format!("{:e}", x as f32) } else { format!("{x:e}") };
        text.bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count()
    };
    let counts: Vec<_> = values.iter().map(digits_of).collect();
    let most = counts.iter().copied().max().unwrap_or(0);
    // Very few digits are believed only if many numbers end there.
    let is_cut_short =
        most >= 5 || most >= 3 && counts.iter().filter(|&&count| count == most).count() >= 8;
    let digits = if is_cut_short { most } else { most.max(USUAL_DIGITS) };
    let last_place = 10_f64.powi(largest.log10().floor() as i32 + 1 - digits as i32);
    let single = if is_single_within(last_place) { f64::from(f32::EPSILON) * largest } else { 0.0 };
    2.0 * last_place.max(single)
}

#[cfg(test)]
mod tests {
    use super::precision_of;

    #[test]
    fn it_follows_the_way_that_numbers_were_written() {
        let of = |write: &dyn Fn(f64) -> f64| {
            precision_of(&Vec::from_iter((1..50).map(|i| [write(3.0 * f64::from(i).sin())])))
        };
        let text = |digits: usize| move |x: f64| format!("{x:.digits$e}").parse().unwrap();
        assert!(of(&|x| x) < 1e-14);
        assert!((5e-7..1e-6).contains(&of(&|x| f64::from(x as f32))));
        assert!((5e-7..1e-6).contains(&of(&|x| text(8)(f64::from(x as f32)))));
        assert!((of(&text(6)) / 2e-6 - 1.0).abs() < 1e-9);
        assert!((of(&text(3)) / 2e-3 - 1.0).abs() < 1e-9);
        assert!((of(&f64::round) / 2e-6 - 1.0).abs() < 1e-9);
    }
}
