//! Runs as they are at the scale of the spacing, where their outline or mesh is [`rough`](super::rough).

use super::curves::{Run, Station};
use super::rough::cast;
use super::rough::junction::Junction;
use super::rough::mosaic::Mosaic;
use super::rough::outline::{self, Joint, Waypoint};
use crate::geometry::Node;
use crate::geometry::surface::SHARP;
use crate::geometry::vector::{distance, dot};

/// A crease of a rough mesh stays if it is this many spacings long, this near to a true edge, and
/// has that edge's normal within the angle of this cosine: 3°.
const LEAST_STEPS: f64 = 2.0;
const NEAR: f64 = 0.1;
const TRUE: f64 = 0.9986;

/// In the plane, the `runs` with those of rough outlines joined and cut at their true corners.
pub(super) fn outlines<const D: usize>(runs: Vec<Run<D>>) -> Vec<Run<D>> {
    let mut strands: Vec<Vec<Run<D>>> = Vec::new();
    for run in runs {
        match strands.last_mut() {
            Some(strand) if meets(&strand[strand.len() - 1], &run) && !is_loop(strand) => {
                strand.push(run)
            }
            _ => strands.push(vec![run]),
        }
    }
    strands.into_iter().flat_map(smoothed).collect()
}

/// Whether `next` starts at the vertex of a polygon at which `run` ends.
fn meets<const D: usize>(run: &Run<D>, next: &Run<D>) -> bool {
    let (last, first) = (run.last(), next.stations[0]);
    std::ptr::eq(run.tiler, next.tiler)
        && (last.at, first.at) == (1.0, 0.0)
        && last.sample.point == first.sample.point
}

fn is_loop<const D: usize>(strand: &[Run<D>]) -> bool {
    meets(&strand[strand.len() - 1], &strand[0])
}

/// `strand` is runs that follow one another.
fn smoothed<const D: usize>(strand: Vec<Run<D>>) -> Vec<Run<D>> {
    let (tiler, is_loop) = (strand[0].tiler, is_loop(&strand));
    if !tiler.patch.is_flat() {
        return strand;
    }
    let group = |station: &Station<D>| tiler.patch.group(station.piece.number);
    let (mut waypoints, mut before) = (Vec::new(), &strand[strand.len() - 1]);
    for run in &strand {
        let first = waypoints.len();
        waypoints.extend(run.stations.iter().map(|station| Waypoint {
            point: cast(station.sample.point),
            h: station.sample.h,
            role: if station.at == 0.0 { Joint::Edge } else { Joint::Nothing },
            tangent: None,
        }));
        if first == 0 && !is_loop || group(&before.last()) != group(&run.stations[0]) {
            waypoints[first].role = Joint::Break;
        } else if strand.len() > 1 || !run.joins(run, SHARP) {
            waypoints[first].role = Joint::Corner;
        }
        before = run;
    }
    if !outline::smooth(&mut waypoints, is_loop) {
        return strand;
    }
    let mut runs = vec![Run { tiler, stations: Vec::new() }];
    for (station, waypoint) in strand.into_iter().flat_map(|run| run.stations).zip(waypoints) {
        if waypoint.role >= Joint::Corner {
            runs.push(Run { tiler, stations: Vec::new() });
        }
        let last = runs.len() - 1;
        runs[last].stations.push(Station { tangent: waypoint.tangent.map(cast), ..station });
    }
    // What comes before the first corner of a loop belongs after its last.
    if let [lead, .., last] = &mut runs[..] {
        last.stations.append(&mut lead.stations);
        runs.remove(0);
    }
    runs
}

/// In space, whether `run` is a crease of a mesh that is only roughness, or is bent by it.
pub(super) fn is_rough_crease<const D: usize>(run: &Run<D>, mosaic: &Mosaic) -> bool {
    let site =
        |station: &Station<D>| Node { position: cast(station.sample.point), h: station.sample.h };
    let is_rough =
        |station: &Station<D>| mosaic.is_rough(cast(station.sample.point), station.sample.h);
    let is_true = |station: &Station<D>| {
        let normal = cast(run.tiler.patch.normal(station.piece.number, [station.at; D]));
        Junction::edge_near(mosaic, site(station)).is_some_and(|edge| {
            distance(edge.site.position, site(station).position) < NEAR * station.sample.h
                && dot(edge.normal, normal).abs() > TRUE
        })
    };
    if run.tiler.sheet.jagged.is_none() {
        return false;
    }
    let probes = [3, 4, 5, 6, 7].map(|tenth| &run.stations[tenth * run.stations.len() / 10]);
    if run.steps() < LEAST_STEPS {
        return is_rough(probes[2]);
    }
    probes.into_iter().filter(|probe| is_rough(probe)).count() > probes.len() / 2
        && !probes.into_iter().all(is_true)
}
