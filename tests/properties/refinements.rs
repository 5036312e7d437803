//! Coverage under a steep h, which grows linearly or by a step from places of refinement: corners, edges, faces,
//! inner points and lines.
//!
//! The gap is measured without the library, by brute force. The test knows where h is least, samples around those
//! places at every scale, and improves its best samples by a random local search.

use std::array::from_fn;

use nodefill::{Ball, Buckets, Cuboid, Domain, Fill, Formula, Region, Spacing, Strategy};
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{RngExt, SeedableRng};

use crate::effort::cases;
use crate::promises::distance;

/// A place of refinement: a segment, which may be a single point.
#[derive(Clone, Copy, Debug)]
struct Refinement<const D: usize> {
    ends: [[f64; D]; 2],
    least: f64,
    growth: Growth,
}

#[derive(Clone, Copy, Debug)]
enum Growth {
    Slope(f64),
    /// h is least up to this distance, measured along the axes or not, and then jumps.
    Step {
        radius: f64,
        is_box: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Solid {
    Cube,
    Ball,
    /// The corner of the cube that the plane through the ends of the axes cuts off, as a closure.
    Simplex,
}

#[derive(Clone, Debug)]
struct Case<const D: usize> {
    solid: Solid,
    refinements: Vec<Refinement<D>>,
    most: f64,
    as_formula: bool,
    boundary: bool,
    maximal: bool,
    relax: usize,
    seed: u64,
}

fn log_uniform(random: &mut Random, lo: f64, hi: f64) -> f64 {
    lo * (hi / lo).powf(random.random())
}

fn direction<const D: usize>(random: &mut Random) -> [f64; D] {
    let any: [f64; D] = from_fn(|_| random.random_range(-1.0..1.0));
    any.map(|x| x / distance(any, [0.0; D]))
}

fn moved<const D: usize>(point: [f64; D], by: f64, along: [f64; D]) -> [f64; D] {
    from_fn(|axis| point[axis] + by * along[axis])
}

impl Solid {
    fn holds<const D: usize>(self, point: [f64; D]) -> bool {
        point.iter().all(|x| (0.0..=1.0).contains(x))
            && match self {
                Self::Cube => true,
                Self::Ball => distance(point, [0.5; D]) <= 0.5,
                Self::Simplex => point.iter().sum::<f64>() <= 1.0,
            }
    }

    /// A point of it: as often as not at a corner, on an edge or on a face.
    fn place<const D: usize>(self, random: &mut Random) -> [f64; D] {
        let on_sides = [0.0, 0.5, 1.0][random.random_range(0..3)];
        let point: [f64; D] = from_fn(|_| match random.random_bool(on_sides) {
            true => f64::from(random.random::<bool>()),
            false => random.random(),
        });
        self.nearby(point)
    }

    /// `point` if it is inside, and otherwise a point of the boundary near it.
    fn nearby<const D: usize>(self, point: [f64; D]) -> [f64; D] {
        let point = point.map(|x| x.clamp(0.0, 1.0));
        let shrink = |size: f64| (1.0 - 1e-15) / size.max(1.0);
        match self {
            Self::Cube => point,
            Self::Ball => point.map(|x| 0.5 + (x - 0.5) * shrink(2.0 * distance(point, [0.5; D]))),
            Self::Simplex => point.map(|x| x * shrink(point.iter().sum())),
        }
    }
}

impl<const D: usize> Refinement<D> {
    fn along(&self) -> [f64; D] {
        from_fn(|axis| self.ends[1][axis] - self.ends[0][axis])
    }

    /// `along` over its squared length, or zero for a point.
    fn per_length(&self) -> [f64; D] {
        let squared = distance(self.ends[0], self.ends[1]).powi(2);
        self.along().map(|x| if squared > 0.0 { x / squared } else { 0.0 })
    }

    fn h(&self, point: [f64; D]) -> f64 {
        let per_length = self.per_length();
        let share: f64 = (0..D).map(|i| (point[i] - self.ends[0][i]) * per_length[i]).sum();
        let foot = moved(self.ends[0], share.clamp(0.0, 1.0), self.along());
        let by_axes = (0..D).map(|axis| (point[axis] - foot[axis]).abs()).fold(0.0, f64::max);
        match self.growth {
            Growth::Slope(slope) => self.least + slope * distance(point, foot),
            Growth::Step { radius, is_box } => {
                let away = if is_box { by_axes } else { distance(point, foot) };
                if away < radius { self.least } else { 9.0 }
            }
        }
    }

    fn formula(&self) -> String {
        let each = |term: &dyn Fn(usize) -> String| (0..D).map(term).collect::<Vec<_>>();
        let offset = |i: usize| format!("({} - {:e})", ["x", "y", "z", "x4"][i], self.ends[0][i]);
        let share = each(&|i| format!("{} * {:e}", offset(i), self.per_length()[i])).join(" + ");
        let away = each(&|i| match self.along()[i] {
            0.0 => format!("abs{}", offset(i)),
            along => format!("abs({} - clamp({share}, 0, 1) * {along:e})", offset(i)),
        });
        let (away, least) = (away.join(", "), self.least);
        match self.growth {
            Growth::Slope(slope) => format!("{least:e} + {slope} * hypot(0, {away})"),
            Growth::Step { radius, is_box } => {
                let norm = if is_box { "max" } else { "hypot" };
                format!("if({norm}(0, {away}) < {radius}, {least:e}, 9)")
            }
        }
    }
}

impl<const D: usize> Case<D> {
    fn new(seed: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        // In 4-D a simplex is thinner than twice these spacings, so the promise exempts it.
        let solids = [Solid::Cube, Solid::Cube, Solid::Ball, Solid::Simplex];
        let solid = solids[random.random_range(0..if D < 4 { 4 } else { 3 })];
        let maximal = random.random_bool([0.25, 0.25, 0.15, 0.05][D - 1]);
        // The domain stays at least two spacings thick, unless h grows without a cap.
        let thick = if solid == Solid::Simplex { 0.5 } else { 1.0 };
        let most = match random.random_bool(0.6) {
            true => thick * log_uniform(random, [0.001, 0.03, 0.13, 0.33][D - 1], 0.45),
            false => 9.0,
        };
        // These limits keep a fill to some thousand nodes.
        let refinement = |_| {
            let start = solid.place(random);
            if most < 1.0 && D < 4 && random.random_bool(0.2) {
                let least = most / log_uniform(random, 1.2, [1000.0, 20.0, 4.0][D - 1]);
                let radius = most * random.random_range(2.0..3.0);
                let growth = Growth::Step { radius, is_box: random.random() };
                return Refinement { ends: [start; 2], least, growth };
            }
            let slope = f64::min(1.0, random.random_range(0.1..1.2));
            let per_e_fold = [2.0, 5.5, 10.0, 15.0][D - 1] / slope.powi(D as i32);
            let ratio = f64::min(1e6, ([4000.0, 4000.0, 3000.0, 1000.0][D - 1] / per_e_fold).exp());
            let ratio = if random.random_bool(0.3) { ratio } else { ratio.powf(random.random()) };
            let least = most.min(f64::max(slope, 0.3)) / ratio;
            let end = solid.place::<D>(random);
            let length = if random.random_bool(0.3) { 300.0 * least / per_e_fold } else { 0.0 };
            let share = f64::min(1.0, length / distance(start, end).max(1e-9));
            let end = moved(start, share, from_fn(|axis| end[axis] - start[axis]));
            Refinement { ends: [start, end], least, growth: Growth::Slope(slope) }
        };
        let count = [1, 1, 2, 4][(seed / 3 % 4) as usize];
        let refinements = (0..count).map(refinement).collect();
        let (as_formula, boundary) = (random.random(), random.random());
        let relax = if random.random_bool(0.1) { 5 } else { 0 };
        Self { solid, refinements, most, as_formula, boundary, maximal, relax, seed }
    }

    fn h(&self, point: [f64; D]) -> f64 {
        self.refinements.iter().map(|place| place.h(point)).fold(self.most, f64::min)
    }

    fn fill(&self) -> Vec<[f64; D]> {
        let domain: Box<dyn Domain<D>> = match self.solid {
            Solid::Cube => Box::new(Cuboid::new([0.0; D], [1.0; D])),
            Solid::Ball => Box::new(Ball::new([0.5; D], 0.5)),
            Solid::Simplex => {
                Box::new(Region::new([0.0; D], [1.0; D], |p| Solid::Simplex.holds(p)))
            }
        };
        let fill = if self.as_formula {
            let terms: Vec<_> = self.refinements.iter().map(Refinement::formula).collect();
            let text = format!("min({}, {})", self.most, terms.join(", "));
            let formula = Formula::parse(&text).unwrap();
            assert!((formula.at([0.123; D]) / self.h([0.123; D]) - 1.0).abs() < 1e-9, "{text}");
            Fill::new(domain, formula)
        } else {
            Fill::new(domain, |point| self.h(point))
        };
        let fill = match self.seed % 5 {
            0 => fill.strategy(Strategy::Sequential),
            1 => fill.strategy(Strategy::Locked).threads(2),
            2 => fill.threads(3),
            3 => fill.buckets(Buckets::RTree),
            _ => fill.reproducible(true).cells(5),
        };
        let fill = fill.boundary(self.boundary).maximal(self.maximal).relax(self.relax);
        let nodes = fill.seed(self.seed).run().unwrap_or_else(|error| panic!("{error}: {self:?}"));
        let warnings = &nodes.report().warnings;
        let is_uncertain = |w: &_| matches!(w, nodefill::Warning::UncertainCoverage { .. });
        assert!(!warnings.iter().any(is_uncertain), "{warnings:?}: {self:?}");
        nodes.into_positions()
    }

    /// The widest gap that probes find, and its place.
    fn gap(&self, nodes: &[[f64; D]]) -> (f64, [f64; D]) {
        let random = &mut Random::seed_from_u64(!self.seed);
        // Distances are only needed where they can beat `record`.
        let gap_at = |point: [f64; D], record: f64| {
            let (h, mut least) = (self.h(point), f64::INFINITY);
            for node in nodes {
                least = least.min((0..D).map(|axis| (node[axis] - point[axis]).powi(2)).sum());
                if least < (record * h).powi(2) {
                    break;
                }
            }
            least.sqrt() / h
        };
        let mut probes = Vec::new();
        for place in &self.refinements {
            probes.extend(place.ends);
            for _ in 0..150 {
                let foot = moved(place.ends[0], random.random(), place.along());
                let along = direction::<D>(random);
                probes.push(match place.growth {
                    Growth::Slope(_) => {
                        moved(foot, log_uniform(random, 0.03 * place.least, 1.0), along)
                    }
                    Growth::Step { radius, is_box: false } => {
                        moved(foot, 0.999_999 * radius, along)
                    }
                    Growth::Step { radius, is_box: true } => {
                        moved(foot, 0.999_999 * radius, along.map(|x| (2.0 * x).clamp(-1.0, 1.0)))
                    }
                });
            }
        }
        for _ in 0..200 {
            let node = nodes[random.random_range(0..nodes.len())];
            probes.push(moved(
                node,
                random.random_range(0.5..1.5) * self.h(node),
                direction(random),
            ));
            probes.push(self.solid.place(random));
        }
        let probes = probes.into_iter().map(|probe| self.solid.nearby(probe));
        let mut probes: Vec<_> = probes.map(|probe| (gap_at(probe, 0.6), probe)).collect();
        probes.sort_by(|a, b| b.0.total_cmp(&a.0));
        probes.dedup_by_key(|probe| probe.1);
        let climb = |&(mut gap, mut point): &(f64, [f64; D])| {
            for step in 0..80 {
                let stride = 0.3 * 0.93_f64.powi(step) * self.h(point);
                let next = self.solid.nearby(moved(point, stride, direction(random)));
                let found = gap_at(next, gap);
                (gap, point) = if found > gap { (found, next) } else { (gap, point) };
            }
            (gap, point)
        };
        probes.iter().take(8).map(climb).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
    }
}

/// Checks the first `count` seeds, and some `hard` ones that have fooled weaker searches.
fn assert_covered<const D: usize>(count: u32, hard: &[u32]) {
    let seeds: Vec<_> =
        (0..count).chain(hard.iter().copied().filter(|&seed| seed >= count)).collect();
    let (mut worst, mut breaches) = ([0.0_f64; 2], Vec::new());
    for &seed in &seeds {
        let case = Case::<D>::new(seed.into());
        let nodes = case.fill();
        let (gap, point) = case.gap(&nodes);
        let worst = &mut worst[usize::from(case.maximal)];
        *worst = worst.max(gap);
        if gap > if case.maximal { 1.0 + 1e-6 } else { 1.3 } {
            breaches.push(format!("a gap of {gap} h at {point:?}: {case:?}"));
        }
    }
    println!(
        "{D}-D, {} fills: the widest gap is {:.4}, and {:.7} if maximal",
        seeds.len(),
        worst[0],
        worst[1]
    );
    assert!(breaches.is_empty(), "{} breaches:\n{}", breaches.len(), breaches.join("\n"));
}

#[test]
fn on_a_line() {
    assert_covered::<1>(cases(100, 2500), &[]);
}

#[test]
fn in_the_plane() {
    assert_covered::<2>(cases(150, 5000), &[1545, 3290, 4703, 4773, 4814]);
}

#[test]
fn in_space() {
    assert_covered::<3>(cases(30, 2200), &[634, 1173, 1307, 1733]);
}

#[test]
fn in_four_dimensions() {
    assert_covered::<4>(cases(6, 300), &[]);
}
