//! The boundary nodes of a domain, and brute-force checks on them.

use std::array::from_fn;
use std::collections::BTreeSet;

use nodefill::{Domain, Fill, NodeSet, Spacing, Warning};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub use crate::promises::distance;

pub fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn norm<const D: usize>(a: [f64; D]) -> f64 {
    dot(a, a).sqrt()
}

pub fn unit<const D: usize>(a: [f64; D]) -> [f64; D] {
    a.map(|x| x / norm(a))
}

pub fn along<const D: usize>(a: [f64; D], by: f64, b: [f64; D]) -> [f64; D] {
    from_fn(|axis| a[axis] + by * b[axis])
}

/// Points of the boundary, by bisection between random points on different sides.
pub fn probes<const D: usize>(domain: &impl Domain<D>, count: usize) -> Vec<[f64; D]> {
    let (lo, hi) = (domain.bounds().lo(), domain.bounds().hi());
    let mut random = Xoshiro256PlusPlus::seed_from_u64(7);
    let mut any = |inside| loop {
        let point =
            from_fn(|axis| lo[axis] + random.random_range(-0.1..1.1) * (hi[axis] - lo[axis]));
        if domain.contains(point) == inside {
            return point;
        }
    };
    let probe = |_| {
        let mut ends = [any(false), any(true)];
        for _ in 0..45 {
            let middle = from_fn(|axis| 0.5 * (ends[0][axis] + ends[1][axis]));
            ends[usize::from(domain.contains(middle))] = middle;
        }
        ends[1]
    };
    (0..count).map(probe).collect()
}

pub struct Layer<const D: usize> {
    pub nodes: NodeSet<D>,
}

impl<const D: usize> Layer<D> {
    pub fn of(domain: &impl Domain<D>, spacing: impl Spacing<D>) -> Self {
        Self { nodes: Fill::new(domain, spacing).surface_only(true).run().unwrap() }
    }

    /// The nodes, which must keep every promise.
    #[track_caller]
    pub fn checked(domain: &impl Domain<D>, spacing: impl Spacing<D> + Copy) -> Self {
        let layer = Self::of(domain, spacing);
        layer.assert_separated();
        layer.assert_faces_out_of(domain, 1e-3);
        layer.assert_covers(probes(domain, 1500), spacing, 1.1);
        layer
    }

    /// Each position with its normal.
    pub fn all(&self) -> impl Iterator<Item = ([f64; D], [f64; D])> {
        self.nodes.positions().iter().copied().zip(self.nodes.normals().unwrap().iter().copied())
    }

    pub fn nearest(&self, point: [f64; D]) -> (usize, f64) {
        let distances = self.nodes.positions().iter().map(|&node| distance(node, point));
        distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
    }

    /// For each node, the least distance to another over the smaller of their spacings.
    pub fn separations(&self) -> Vec<f64> {
        let (points, h) = (self.nodes.positions(), self.nodes.spacings());
        let mut least = vec![f64::INFINITY; points.len()];
        for a in 0..points.len() {
            for b in (0..a).filter(|&b| (points[a][0] - points[b][0]).abs() < 2.0 * h[a]) {
                let ratio = distance(points[a], points[b]) / h[a].min(h[b]);
                (least[a], least[b]) = (least[a].min(ratio), least[b].min(ratio));
            }
        }
        least
    }

    #[track_caller]
    pub fn assert_separated(&self) {
        let least = self.separations().into_iter().fold(f64::INFINITY, f64::min);
        assert!(least >= 0.5, "two nodes are {least} h apart");
    }

    /// Every node's nearest neighbour is within `tolerance` of a spacing away.
    #[track_caller]
    pub fn assert_even(&self, tolerance: f64) {
        for (ratio, point) in self.separations().into_iter().zip(self.nodes.positions()) {
            assert!((ratio - 1.0).abs() <= tolerance, "{ratio} h at {point:?}");
        }
    }

    /// Normals are unit vectors that lead out of the domain within this `share` of a spacing.
    #[track_caller]
    pub fn assert_faces_out_of(&self, domain: &impl Domain<D>, share: f64) {
        for ((point, normal), h) in self.all().zip(self.nodes.spacings()) {
            assert!((norm(normal) - 1.0).abs() < 1e-12, "{normal:?} at {point:?}");
            let sides = [-share, share].map(|by| domain.contains(along(point, by * h, normal)));
            assert_eq!(sides, [true, false], "{normal:?} at {point:?}");
        }
    }

    #[track_caller]
    pub fn assert_covers(
        &self,
        probes: impl IntoIterator<Item = [f64; D]>,
        spacing: impl Spacing<D>,
        most: f64,
    ) {
        for probe in probes {
            let gap = self.nearest(probe).1 / spacing.at(probe);
            assert!(gap <= most, "a gap of {gap} h at {probe:?}");
        }
    }

    /// A node lies within `tolerance` of `point`, with a normal along `direction`.
    #[track_caller]
    pub fn assert_corner(&self, point: [f64; D], direction: [f64; D], tolerance: f64) {
        let (node, off) = self.nearest(point);
        assert!(off <= tolerance, "the nearest node is {off} from {point:?}");
        let normal = self.nodes.normals().unwrap()[node];
        assert!(distance(normal, unit(direction)) < 5e-3, "{normal:?} at {point:?}");
    }

    /// The nodes that are `on` a curve are `count` or so, and evenly spread.
    #[track_caller]
    pub fn assert_curve(&self, on: impl Fn([f64; D]) -> bool, count: f64) {
        let points: Vec<_> =
            self.all().map(|(point, _)| point).filter(|&point| on(point)).collect();
        assert!((points.len() as f64 - count).abs() <= 1.0, "{} nodes, not {count}", points.len());
        let gap = |&point: &[f64; D]| {
            let others = points.iter().filter(|&&other| other != point);
            others.map(|&other| distance(point, other)).fold(f64::INFINITY, f64::min)
        };
        let gaps: Vec<_> = points.iter().map(gap).collect();
        assert!(gaps.iter().all(|gap| (gap / gaps[0] - 1.0).abs() < 0.03), "{gaps:?}");
    }

    pub fn group(&self, node: usize) -> &str {
        &self.nodes.group_names()[self.nodes.group(node).unwrap()]
    }

    pub fn group_near(&self, point: [f64; D]) -> &str {
        self.group(self.nearest(point).0)
    }

    pub fn groups(&self) -> BTreeSet<&str> {
        self.nodes.group_names().iter().map(String::as_str).collect()
    }

    pub fn is_thin(&self) -> bool {
        self.nodes
            .report()
            .warnings
            .iter()
            .any(|warning| matches!(warning, Warning::ThinFeature { .. }))
    }
}
