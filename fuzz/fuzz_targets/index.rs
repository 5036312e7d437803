//! The concurrent index: any inserts and queries give what a plain list gives.

#![no_main]

#[path = "../../tests/properties/list.rs"]
mod list;

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use libfuzzer_sys::fuzz_target;
use list::Operation;
use nodefill::Cuboid;

const MOST_OPERATIONS: usize = 800;

/// Mostly a share of `side` beyond `origin`, and now and then any bits at all.
fn number(bytes: &mut Unstructured<'_>, origin: f64, side: f64) -> Result<f64> {
    Ok(match bytes.arbitrary::<u8>()? {
        share @ 0..=192 => origin + side * f64::from(share) / 192.0,
        power @ 193..=254 => origin + side * 2_f64.powi(200 - i32::from(power)),
        255 => bytes.arbitrary()?,
    })
}

fn run<const D: usize>(mut bytes: Unstructured<'_>) -> Result<()> {
    let origin = number(&mut bytes, 0.0, -1e6)?;
    let side = number(&mut bytes, 0.0, 1.0)?;
    let capacity = MOST_OPERATIONS.saturating_sub(4 * usize::from(bytes.arbitrary::<u8>()?));
    let mut operations = Vec::new();
    while !bytes.is_empty() && operations.len() < MOST_OPERATIONS {
        let mut point = [0.0; D];
        for x in &mut point {
            *x = number(&mut bytes, origin, side)?;
        }
        let length = number(&mut bytes, 0.0, side)?;
        match bytes.arbitrary::<u8>()? {
            0..=127 => operations.push(Operation::Query(point, length)),
            // Runs of points, equal or in a row, fill pages with few bytes.
            run => {
                let stride = number(&mut bytes, 0.0, side / 64.0)?;
                operations.extend((0..=run - 128).map(|place| {
                    Operation::Insert(point.map(|x| x + stride * f64::from(place)), length)
                }));
            }
        }
    }
    list::compare(Cuboid::new([origin; D], [origin + side; D]), capacity, &operations);
    Ok(())
}

fuzz_target!(|data: &[u8]| {
    let Some((dimension, rest)) = data.split_first() else { return };
    let runs = [run::<1>, run::<2>, run::<3>, run::<5>];
    let _ = runs[usize::from(dimension % 4)](Unstructured::new(rest));
});
