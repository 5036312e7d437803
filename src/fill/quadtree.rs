//! A lower estimate of the number of nodes where h falls steeply towards a line or a face, as in a boundary layer.
//! Nearly all nodes are then in a sliver that random samples miss.
//!
//! The bounds are halved wherever h is uneven, as in a quadtree. Of a level with too many blocks only a random part is
//! followed, each with the weight of those that it stands for.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::problem::Problem;
use crate::Error;
use crate::geometry::Cuboid;

/// About so many blocks of a level are followed.
const MOST_BLOCKS: usize = 512;

/// h is even in a block if its samples are within this factor.
const EVEN: f64 = 2.0;

/// A block that is this many of its least spacings wide needs a node, which one neighbour may share. Where the slope
/// of h is above 1, those are more than the integral tells.
const WIDE: f64 = 2.6;

/// The resolution of the coordinates allows no more for each axis.
const MOST_HALVINGS: usize = 44;

/// One estimate may be far too high by luck, but hardly so many.
const TRIES: u64 = 3;

/// About the integral of 1/h^D over the domain, if it is surely above `least`.
pub(super) fn integral_above<const D: usize>(
    problem: &Problem<'_, D>,
    least: f64,
) -> Result<Option<f64>, Error> {
    let mut lowest = f64::INFINITY;
    for seed in 0..TRIES {
        lowest = lowest.min(integral(problem, seed)?);
        if lowest <= least {
            return Ok(None);
        }
    }
    Ok(Some(lowest))
}

fn integral<const D: usize>(problem: &Problem<'_, D>, seed: u64) -> Result<f64, Error> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (mut blocks, mut weight, mut sum) = (vec![problem.domain.bounds()], 1.0, 0.0);
    let mut most_wide = 0.0;
    for level in 0..MOST_HALVINGS * D {
        problem.monitor.check()?;
        let points: Vec<_> = blocks.iter().flat_map(samples).collect();
        let inside = problem.domain.are_inside(&points);
        let points: Vec<_> =
            points.into_iter().zip(&inside).filter(|own| *own.1).map(|own| own.0).collect();
        // A bad value is the fill's to find. It may be on the boundary, where no node need ever be.
        let (mut spacings, mut halves, mut wide) =
            (problem.spacing.at_many(&points), Vec::new(), 0.0);
        for (block, inside) in blocks.iter().zip(inside.chunks(2 * D + 1)) {
            let (mut least, mut most, mut count) = (f64::INFINITY, 0.0_f64, 0);
            for h in spacings.by_ref().take(inside.iter().filter(|&&own| own).count()).flatten() {
                (least, most, count) = (least.min(h), most.max(h), count + 1);
            }
            let (sides, axis) = (block.sides(), block.longest_axis());
            wide += if sides.iter().all(|&side| side > WIDE * least) { 0.5 * weight } else { 0.0 };
            // The first halvings are made anyway, as a few samples may miss a whole domain.
            if level < 3 * D.min(3)
                || count > 0 && sides[axis] > least && (count < inside.len() || most > EVEN * least)
            {
                halves.extend(block.halves(axis));
            } else if count == inside.len() {
                sum += sides.iter().fold(weight, |term, side| term * side / most);
            }
        }
        most_wide = f64::max(most_wide, wide);
        let share = (MOST_BLOCKS as f64 / halves.len() as f64).min(1.0);
        halves.retain(|_| random.random_bool(share));
        (blocks, weight) = (halves, weight / share);
        if blocks.is_empty() {
            break;
        }
    }
    Ok(f64::max(sum, most_wide))
}

/// The centre of `block`, and nearly that of each of its faces.
fn samples<const D: usize>(block: &Cuboid<D>) -> impl Iterator<Item = [f64; D]> + use<D> {
    let (centre, sides) = (block.centre(), block.sides());
    (0..=2 * D).map(move |face| {
        let mut point = centre;
        if face < 2 * D {
            point[face / 2] += [-0.499, 0.499][face % 2] * sides[face / 2];
        }
        point
    })
}
