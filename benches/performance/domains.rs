//! Times sequential, locked and lock-free fills on the paper's eight domains, and with both kinds of
//! bucket.

use nodefill::geometry::named;
use nodefill::{Ball, Buckets};

use crate::meshes::MeshFile;
use crate::race::{Effort, Runs};
use crate::section::{Section, ratio, table, whole};
use crate::workload::{LOCK_FREE, LOCKED, MILLION, SEQUENTIAL, Workload, clover2d, clover3d};

pub fn run(effort: Effort) -> Section {
    let bunny = MeshFile::find("bunny.off", 1000);
    let bunny_spacing = |[_, _, z]: [f64; 3]| 1.0 + 4.0 * (180.0 - z) / 180.0;
    let results = [
        strategies(effort, clover2d()),
        strategies(effort, Workload::named("heatsink2d", named::heatsink2d())),
        strategies(effort, Workload::named("bunny2d", named::bunny2d())),
        strategies(effort, Workload::named("maze2d", named::maze2d())),
        strategies(effort, clover3d()),
        strategies(effort, Workload::named("heatsink3d", named::heatsink3d())),
        strategies(effort, Workload::new(&bunny.name, bunny.read(), bunny_spacing)),
        strategies(effort, Workload::named("maze3d", named::maze3d())),
    ];
    let mut section = Section::default();
    let mut table = table(
        "domain | nodes | runs | sequential | locked | lock-free | speed-up, locked | \
         speed-up, lock-free",
    );
    for (name, [sequential, locked, lock_free]) in results {
        let times = [&sequential, &locked, &lock_free].map(Runs::time);
        let speed_ups = [&locked, &lock_free].map(|runs| ratio(sequential.over(runs)));
        let labels = [name, whole(lock_free.nodes()), lock_free.count()];
        table.row(labels.into_iter().chain(times).chain(speed_ups));
    }
    section.paragraph(table);
    section
}

fn strategies<const D: usize>(effort: Effort, workload: Workload<D>) -> (String, [Runs; 3]) {
    let workload = workload.sized(effort.nodes(MILLION));
    let contenders = [SEQUENTIAL, LOCKED, LOCK_FREE].map(|setup| workload.by(setup));
    (workload.name, effort.race_of(if D == 2 { 6.0 } else { 13.0 }, contenders))
}

pub fn buckets(effort: Effort) -> Section {
    let mut table = table("domain | nodes | strategy | runs | grid | R-tree | R-tree over grid");
    let ball = Workload::new("4-D ball", Ball::new([0.0; 4], 1.0), 1.0);
    let rows = [
        both_buckets(effort, clover2d(), 250_000),
        both_buckets(effort, clover3d(), 125_000),
        both_buckets(effort, ball, 30_000),
    ];
    rows.into_iter().flatten().for_each(|row| table.row(row));
    let mut section = Section::default();
    section.paragraph(table);
    section
}

fn both_buckets<const D: usize>(
    effort: Effort,
    workload: Workload<D>,
    nodes: usize,
) -> Vec<[String; 7]> {
    let workload = workload.sized(effort.nodes(nodes));
    let setups = [SEQUENTIAL, LOCKED, LOCK_FREE];
    let pairs = setups.map(|setup| [Buckets::Grid, Buckets::RTree].map(|kind| setup.with(kind)));
    let runs = effort.race(5.0, pairs.as_flattened().iter().map(|&setup| workload.by(setup)));
    let rows = setups.iter().zip(runs.as_chunks().0).map(|(setup, [grid, rtree])| {
        let (name, strategy) = (workload.name.clone(), setup.strategy.to_string());
        let slower = ratio(rtree.over(grid));
        [name, whole(grid.nodes()), strategy, grid.count(), grid.time(), rtree.time(), slower]
    });
    rows.collect()
}
