//! Formulas: a fault is placed within the text, and intervals agree with evaluation at points.
//!
//! Four bytes choose a box, and the rest is the formula.

#![no_main]

use libfuzzer_sys::fuzz_target;
use nodefill::geometry::Overlap;
use nodefill::{Cuboid, Domain, Error, Formula, Spacing};

/// Positions along a side of the box: its ends, borders of cells, and some that are neither.
const SHARES: [f64; 7] = [0.0, 0.013, 0.25, 0.5, 0.618, 0.875, 1.0];

fuzz_target!(|data: &[u8]| {
    let Some((&[x, y, width, scale], text)) = data.split_first_chunk() else { return };
    let Ok(text) = str::from_utf8(text) else { return };
    let formula = match Formula::<2>::parse(text) {
        Ok(formula) => formula,
        Err(Error::InvalidFormula { column, .. }) => {
            return assert!((1..=text.chars().count() + 1).contains(&column));
        }
        Err(error) => return assert!(matches!(error, Error::DimensionMismatch { .. })),
    };
    let unit = if scale < 128 { 0.0625 } else { 2f64.powi(8 * (i32::from(scale) - 192)) };
    let lo = [x, y].map(|byte| (f64::from(byte) - 48.0) * unit);
    let block = Cuboid::new(lo, lo.map(|lo| lo + f64::from(width) * unit / 8.0));

    // The value at the corner is the threshold most likely to show an interval that is too narrow.
    let threshold = formula.at(lo);
    let comparison = ["<", ">", "<=", ">="][usize::from(scale % 4)];
    let bounded = Formula::parse(&format!("({text}) {comparison} {threshold:e}"));
    let condition = bounded.ok().filter(|_| scale & 4 != 0).unwrap_or(formula);
    let Ok(domain) = condition.clone().within(block) else { return };
    let along = |axis: usize| SHARES.map(|s| lo[axis] + s * (block.hi()[axis] - lo[axis]));
    for point in along(0).into_iter().flat_map(|x| along(1).map(|y| [x, y])) {
        let holds = condition.at(point).abs() > 0.0;
        assert_eq!(domain.contains(point), holds, "{condition} at {point:?} in {block:?}");
        let wrong = if holds { Overlap::Outside } else { Overlap::Inside };
        for part in [block, Cuboid::new(lo, point), Cuboid::new(point, point)] {
            assert_ne!(domain.overlap(&part), wrong, "{condition} at {point:?} in {part:?}");
        }
    }
});
