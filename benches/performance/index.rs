//! Times inserts and range queries of the concurrent index alone, against a plain R-tree.

use std::hint::black_box;
use std::thread;

use nodefill::Buckets;
use nodefill::index::ConcurrentIndex;
use rstar::RTree;

use crate::race::{Contender, Effort, Run, Runs};
use crate::section::{Section, table, whole};
use crate::workload::{SEQUENTIAL, THREADS, Workload, unit_box};

pub fn run(effort: Effort) -> Section {
    let mut table = table(
        "dimensions | points | index | runs | insert | insert, 2 threads | query | query, 2 threads",
    );
    rows::<2>(effort).into_iter().chain(rows::<3>(effort)).for_each(|row| table.row(row));
    let mut section = Section::default();
    section.paragraph(table);
    section
}

fn rows<const D: usize>(effort: Effort) -> Vec<Vec<String>> {
    let workload = Workload::<D>::new("box", unit_box(), 1.0).sized(effort.nodes(100_000));
    let (points, h) = (&workload.fill(SEQUENTIAL).into_positions()[..], workload.scale);
    let insert = move |buckets, threads| {
        let index = ConcurrentIndex::new(unit_box(), buckets, points.len()).expect("it fits");
        let run = share(points, threads, |point| index.insert(point, h).expect("it is in bounds"));
        (index, run)
    };
    let grow = || {
        let mut tree = RTree::new();
        let run = Run::timed(|| points.iter().map(|&point| tree.insert(point)).count());
        (tree, run)
    };

    let indices = [Buckets::Grid, Buckets::RTree].map(|buckets| (buckets, insert(buckets, 1).0));
    let tree = &grow().0;
    let mut contenders = Vec::new();
    for (buckets, index) in &indices {
        let query = move |point| {
            let mut found = 0;
            index.for_each_within(point, 2.0 * h, |_, _| found += 1);
            found
        };
        contenders.extend(
            [1, THREADS].map(|threads| Contender::new(move || insert(*buckets, threads).1)),
        );
        contenders.extend(
            [1, THREADS].map(|threads| Contender::new(move || share(points, threads, query))),
        );
    }
    let query = move |point| tree.locate_within_distance(point, 4.0 * h * h).count();
    contenders.push(Contender::new(|| grow().1));
    contenders
        .extend([1, THREADS].map(|threads| Contender::new(move || share(points, threads, query))));

    let runs = effort.race(4.0, contenders);
    let mut times: Vec<_> = runs.iter().map(Runs::time).collect();
    // A plain R-tree takes no inserts from two threads.
    times.insert(times.len() - 2, String::new());
    let names = ["grid buckets", "R-tree buckets", "one `rstar::RTree`"];
    let rows = names.iter().zip(times.chunks(4)).map(|(name, times)| {
        [&[D.to_string(), whole(runs[0].nodes()), name.to_string(), runs[0].count()], times]
            .concat()
    });
    rows.collect()
}

/// Times `work` on every point, with an equal run of the points for each thread.
fn share<const D: usize>(
    points: &[[f64; D]],
    threads: usize,
    work: impl Fn([f64; D]) -> usize + Sync,
) -> Run {
    Run::timed(|| {
        thread::scope(|scope| {
            for run in points.chunks(points.len().div_ceil(threads)) {
                scope.spawn(|| black_box(run.iter().map(|&point| work(point)).sum::<usize>()));
            }
        });
        points.len()
    })
}
