//! The promises, checked by a sweep along the first axis that shares no code with the library.

use std::array::from_fn;

use nodefill::{Domain, Kind, NodeSet};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

/// Panics unless `nodes` keep promises 1 to 3 for `spacing` times the scale of their report.
///
/// Coverage is probed at the corners of the bounds, all over them, and around the nodes, so that
/// small fine regions get their share.
pub fn assert_promises<const D: usize>(
    nodes: &NodeSet<D>,
    domain: &dyn Domain<D>,
    spacing: &dyn Fn([f64; D]) -> f64,
) {
    let (lo, hi) = (domain.bounds().lo(), domain.bounds().hi());
    // An image across a periodic side has the spacing of its node.
    let period = nodes.period().unwrap_or([0.0; D]);
    let home = |point: [f64; D]| {
        from_fn(|axis| {
            point[axis]
                + period[axis]
                    * (f64::from(point[axis] < lo[axis]) - f64::from(point[axis] > hi[axis]))
        })
    };
    let h = |point| nodes.report().scale * spacing(home(point));
    let mut sorted: Vec<_> =
        (0..nodes.len()).map(|node| (nodes.positions()[node], nodes.kind(node))).collect();
    sorted.retain(|&(_, kind)| kind != Kind::Ghost);
    let margin = 2.0 * nodes.spacings().iter().copied().fold(0.0, f64::max);
    for axis in (0..D).filter(|&axis| period[axis] > 0.0) {
        for (place, way) in (0..sorted.len()).flat_map(|place| [(place, -1.0), (place, 1.0)]) {
            let (mut image, kind) = sorted[place];
            image[axis] += way * period[axis];
            sorted.extend(
                (lo[axis] - margin..hi[axis] + margin)
                    .contains(&image[axis])
                    .then_some((image, kind)),
            );
        }
    }
    sorted.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    assert!(!sorted.is_empty(), "no nodes");

    for (first, &(a, kind)) in sorted.iter().enumerate() {
        assert!(kind != Kind::Interior || domain.contains(home(a)), "{a:?} is outside");
        let reach = h(a);
        for &(b, other) in sorted[first + 1..].iter().take_while(|(b, _)| b[0] - a[0] < reach) {
            let share = if kind != Kind::Interior && other != Kind::Interior { 0.5 } else { 1.0 };
            let apart = distance(a, b) / (share * (1.0 - 1e-9));
            assert!(
                apart >= reach || apart >= h(b),
                "{a:?} and {b:?} are {} h apart",
                distance(a, b) / reach.min(h(b))
            );
        }
    }

    let mut random = Xoshiro256PlusPlus::seed_from_u64(7);
    let mut probes: Vec<[f64; D]> =
        (0..1 << D).map(|corner| from_fn(|axis| [lo, hi][corner >> axis & 1][axis])).collect();
    for _ in 0..(2 * sorted.len()).clamp(500, 5000) {
        probes.push(from_fn(|axis| lo[axis] + (hi[axis] - lo[axis]) * random.random::<f64>()));
        let (node, _) = sorted[random.random_range(0..sorted.len())];
        let reach = 2.0 * h(node);
        probes.push(from_fn(|axis| {
            (node[axis] + reach * random.random_range(-1.0..1.0)).clamp(lo[axis], hi[axis])
        }));
    }
    for probe in probes.into_iter().filter(|&probe| domain.contains(probe)) {
        let reach = 1.3 * h(probe);
        let from = sorted.partition_point(|(node, _)| node[0] < probe[0] - reach);
        let mut strip = sorted[from..].iter().take_while(|(node, _)| node[0] <= probe[0] + reach);
        assert!(
            strip.any(|&(node, _)| distance(node, probe) <= reach),
            "no node within 1.3 h of {probe:?}"
        );
    }
}
