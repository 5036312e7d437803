//! What a periodic fill asks of its input: the domain, its regions and h match across each pair of
//! sides, a period has room for three spacings, and the user's nodes are between the sides.

use std::array::from_fn;
use std::collections::HashMap;

use super::options::Options;
use super::problem::Problem;
use crate::Error;
use crate::geometry::partition::Partition;
use crate::geometry::{Node, Period};
use crate::util::wording::{axis_name, rounded};

/// The least period, in spacings. With less, two children of one node could conflict across a side.
const LEAST_PERIOD: f64 = 3.0;

/// Rounding may put h this share above its limit.
const LENIENCE: f64 = 1e-9;

/// h may differ by this share across a side, which is within the margin of the proof of coverage.
const SAME_SPACING: f64 = 5e-4;

/// A side gets a probe for each square of this many spacings, and these are the fewest and the most probes.
const PROBE_PITCH: f64 = 0.7;
const PROBES: [f64; 2] = [256.0, 65_536.0];

/// Opposite sides may differ in slivers that are thinner than this many spacings, as two meshes of one curve do.
const SLIVER: f64 = 0.05;

/// The greatest h that a fill works with. It is just too great, so that a node which has it is [refused](check_spacings).
pub(super) fn ceiling<const D: usize>(period: &Period<D>) -> f64 {
    (1.0 + 2.0 * LENIENCE) * period.shortest() / LEAST_PERIOD
}

fn refusal(reason: String) -> Error {
    Error::option("periodic", reason)
}

pub(super) fn check_given<const D: usize>(
    period: &Period<D>,
    options: &Options<D>,
) -> Result<(), Error> {
    let mut in_sides = HashMap::new();
    for &point in
        options.starts.iter().chain(&options.existing).filter(|&&point| period.depth(point) <= 0.0)
    {
        if period.depth(point) < 0.0 {
            return Err(refusal(format!(
                "the given node {point:?} is beyond a side; move it by a period"
            )));
        }
        let place = period.wrap(point).map(|x| (x + 0.0).to_bits());
        if let Some(other) = in_sides.insert(place, point).filter(|&other| other != point) {
            return Err(refusal(format!(
                "the given nodes {other:?} and {point:?} are one place; leave out those on the upper sides"
            )));
        }
    }
    Ok(())
}

/// Fails if one of the `nodes` is too coarse for the period.
pub(super) fn check_spacings<const D: usize>(
    period: &Period<D>,
    mut nodes: impl Iterator<Item = Node<D>>,
) -> Result<(), Error> {
    let length = period.shortest();
    let Some(axis) = period.axes().find(|&axis| period.lengths[axis] == length) else {
        return Ok(());
    };
    nodes.find(|node| LEAST_PERIOD * node.h > (1.0 + LENIENCE) * length).map_or(Ok(()), |node| {
        let (axis, point) = (axis_name(axis), rounded(&node.position));
        Err(refusal(format!(
            "the period along {axis}, {length}, is under 3 h at {point:?}; make h smaller"
        )))
    })
}

/// Fails unless opposite sides match. `least` is about the least h in the domain.
pub(super) fn check_match<const D: usize>(
    problem: &Problem<'_, D>,
    partition: &Partition<'_, D>,
    least: f64,
) -> Result<(), Error> {
    for axis in problem.period.axes() {
        let pair = Pair { problem, partition, axis };
        let probes = pair.probes(least);
        let [lower, upper] = [0, 1].map(|end| pair.regions(&probes, end));
        let differing = (0..probes.len()).filter(|&at| lower[at] != upper[at]);
        if let Some(at) =
            differing.take(PROBES[0] as usize).find(|&at| pair.differs_around(probes[at], least))
        {
            return Err(pair.mismatch(probes[at], [lower[at], upper[at]]));
        }
        let inside = (0..probes.len()).filter(|&at| lower[at].is_some() && upper[at].is_some());
        let inside: Vec<_> = inside.map(|at| probes[at]).collect();
        if inside.is_empty() {
            let ends = rounded(&[problem.period.sides.lo[axis], problem.period.sides.hi[axis]]);
            return Err(refusal(format!(
                "the domain has no faces in the sides of its bounds, where {} is {} and {}; if those are too \
                 wide, as after a rotation, intersect it with a box",
                axis_name(axis),
                ends[0],
                ends[1]
            )));
        }
        pair.check_spacing(&inside)?;
        problem.monitor.check()?;
    }
    Ok(())
}

/// The two sides across one axis, which are its `end`s 0 and 1.
struct Pair<'a, const D: usize> {
    problem: &'a Problem<'a, D>,
    partition: &'a Partition<'a, D>,
    axis: usize,
}

impl<const D: usize> Pair<'_, D> {
    /// Points that are spread evenly over the bounds, by an additive recurrence.
    fn probes(&self, h: f64) -> Vec<[f64; D]> {
        let bounds = self.problem.domain.bounds();
        let across = (0..D).filter(|&other| other != self.axis);
        let count: f64 = across.map(|other| bounds.sides()[other] / (PROBE_PITCH * h)).product();
        let stride = |axis: usize| {
            f64::sqrt([2.0, 3.0, 5.0, 7.0, 11.0, 13.0][axis % 6] + (axis / 6) as f64 * 0.37)
        };
        let probe = |number: usize| {
            from_fn(|axis| {
                bounds.lo[axis]
                    + ((number as f64 + 0.5) * stride(axis)).fract() * bounds.sides()[axis]
            })
        };
        (0..count.clamp(PROBES[0], PROBES[1]) as usize).map(probe).collect()
    }

    /// `point`, moved to this `depth` inside one side.
    fn on_side(&self, mut point: [f64; D], end: usize, depth: f64) -> [f64; D] {
        let sides = &self.problem.period.sides;
        point[self.axis] = [sides.lo[self.axis] + depth, sides.hi[self.axis] - depth][end];
        point
    }

    /// The `points` just inside one side.
    fn within(&self, points: &[[f64; D]], end: usize) -> Vec<[f64; D]> {
        points
            .iter()
            .map(|&point| self.on_side(point, end, self.problem.period.tolerance))
            .collect()
    }

    /// The region at each of the `points` on one side, unless that is outside.
    fn regions(&self, points: &[[f64; D]], end: usize) -> Vec<Option<u32>> {
        let points = self.within(points, end);
        let inside = self.problem.domain.are_inside(&points);
        self.partition
            .regions_at(&points)
            .into_iter()
            .zip(inside)
            .map(|(region, is_inside)| is_inside.then_some(region))
            .collect()
    }

    /// Whether the sides differ all around `point`, and not only in a sliver.
    fn differs_around(&self, point: [f64; D], h: f64) -> bool {
        let beside = |side: usize| {
            from_fn(|axis| {
                point[axis] + f64::from(axis == side / 2) * [-SLIVER, SLIVER][side % 2] * h
            })
        };
        let around: Vec<_> = (0..2 * D).map(beside).collect();
        self.regions(&around, 0)
            .into_iter()
            .zip(self.regions(&around, 1))
            .all(|(lower, upper)| lower != upper)
    }

    fn mismatch(&self, point: [f64; D], regions: [Option<u32>; 2]) -> Error {
        let [lower, upper] = [0, 1].map(|end| {
            let place = match regions[end] {
                None => "outside".to_owned(),
                Some(_) if regions.contains(&None) => "inside".to_owned(),
                Some(region) => {
                    format!("in the region {:?}", self.partition.names[region as usize])
                }
            };
            format!("{:?} is {place}", rounded(&self.on_side(point, end, 0.0)))
        });
        let axis = axis_name(self.axis);
        refusal(format!(
            "the domain does not match across the sides along {axis}: {lower}, but {upper}; what crosses a side must be given at both"
        ))
    }

    fn check_spacing(&self, points: &[[f64; D]]) -> Result<(), Error> {
        let [lower, upper] = [0, 1].map(|end| self.problem.nodes_at(&self.within(points, end)));
        let (lower, upper) = (lower?, upper?);
        check_spacings(self.problem.period, lower.iter().chain(&upper).copied())?;
        let differ = |(a, b): &(&Node<D>, &Node<D>)| (a.h - b.h).abs() > SAME_SPACING * a.h;
        lower.iter().zip(&upper).find(differ).map_or(Ok(()), |(a, b)| {
            let [here, there] = [0, 1].map(|end| rounded(&self.on_side(a.position, end, 0.0)));
            let (axis, h) = (axis_name(self.axis), rounded(&[a.h, b.h]));
            Err(refusal(format!("h does not match across the sides along {axis}: it is {} at {here:?}, but {} at {there:?}", h[0], h[1])))
        })
    }
}
