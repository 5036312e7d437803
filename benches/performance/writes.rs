//! Times the lock-free index alone against locked ones, under a mixture of inserts and queries.

use std::hint::black_box;
use std::sync::{Barrier, RwLock};
use std::thread;
use std::time::Instant;

use nodefill::Buckets;
use nodefill::index::ConcurrentIndex;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rstar::RTree;

use crate::clouds::{self, Cloud, Spaced};
use crate::race::{Contender, Effort, Run};
use crate::rivals::{LockedGrid, SharedSet};
use crate::section::{Section, table, whole};
use crate::workload::{THREADS, unit_box};

/// The points that a set starts with, and also the number of operations.
const POINTS: usize = 100_000;

/// Each cloud, with the percentages of writes at which it is timed.
const CLOUDS: [(&str, Cloud, &[u32]); 3] = [
    ("even", clouds::even, &[1, 10, 50, 90]),
    ("clustered", clouds::clustered, &[10, 90]),
    ("hundredfold", clouds::graded, &[10, 90]),
];

/// Makes a set of the given points, with room for as many more.
type Maker = fn(&[Spaced]) -> Box<dyn SharedSet>;

const SETS: [(&str, Maker); 4] = [
    ("`RwLock<RTree>`", |points| {
        Box::new(RwLock::new(RTree::bulk_load(Vec::from_iter(points.iter().map(|point| point.0)))))
    }),
    ("locked grid", |points| filled(LockedGrid::new(4.0 * median_spacing(points)), points)),
    ("R-tree buckets", |points| ours(Buckets::RTree, points)),
    ("grid buckets", |points| ours(Buckets::Grid, points)),
];

fn median_spacing(points: &[Spaced]) -> f64 {
    *Vec::from_iter(points.iter().map(|point| point.1))
        .select_nth_unstable_by(points.len() / 2, f64::total_cmp)
        .1
}

fn ours(buckets: Buckets, points: &[Spaced]) -> Box<dyn SharedSet> {
    filled(ConcurrentIndex::new(unit_box(), buckets, 2 * points.len()).expect("it fits"), points)
}

fn filled(set: impl SharedSet + 'static, points: &[Spaced]) -> Box<dyn SharedSet> {
    points.iter().for_each(|&(point, h)| set.add(point, h));
    Box::new(set)
}

#[derive(Clone, Copy)]
enum Operation {
    Insert(Spaced),
    Query(Spaced),
}

pub fn run(effort: Effort) -> Section {
    let (mut random, count) = (Xoshiro256PlusPlus::seed_from_u64(0), effort.nodes(POINTS));
    let header =
        format!("points | threads | writes, % | runs | {}", SETS.map(|(name, _)| name).join(" | "));
    let (mut means, mut tails) = (table(&header), table(&header));
    for (name, cloud, percentages) in CLOUDS {
        let points: &[Spaced] =
            &Vec::from_iter((0..count).map(|_| cloud(&mut random, count as f64)));
        assert_all_agree(points);
        for threads in [THREADS, 16] {
            for &percent in percentages {
                let draw = |_| {
                    let is_write = random.random_ratio(percent, 100);
                    (if is_write { Operation::Insert } else { Operation::Query })(cloud(
                        &mut random,
                        count as f64,
                    ))
                };
                let operations: &[Operation] = &Vec::from_iter(points.iter().map(draw));
                let contenders = SETS.map(|(_, make)| {
                    Contender::new(move || perform(&*make(points), operations, threads))
                });
                let all = effort.race_of(4.0, contenders);
                let labels =
                    [name.into(), threads.to_string(), percent.to_string(), all[0].count()];
                means.row(labels.clone().into_iter().chain(all.iter().map(|runs| runs.time())));
                let slowest =
                    all.iter().map(|runs| whole(1e9 * runs.median(|run| run.tail_seconds)));
                tails.row(labels.into_iter().chain(slowest));
            }
        }
    }
    let mut section = Section::default();
    section.paragraph("The mean, in nanoseconds of wall clock an operation:");
    section.paragraph(means);
    section
        .paragraph("The slowest 0.1% of the operations take at least this many nanoseconds each:");
    section.paragraph(tails);
    section
}

/// A set that found less would be faster for it.
fn assert_all_agree(points: &[Spaced]) {
    let found = SETS.map(|(_, make)| {
        let set = make(points);
        points.iter().map(|&(point, h)| set.count_within(point, 2.0 * h)).sum::<usize>()
    });
    assert!(found.iter().all(|&count| count == found[0]), "the sets disagree: {found:?}");
}

/// Times each of the `operations`, of which each thread takes an equal run.
fn perform(set: &dyn SharedSet, operations: &[Operation], threads: usize) -> Run {
    let shares = operations.chunks(operations.len().div_ceil(threads));
    let ready = Barrier::new(shares.len());
    // The moment at which a thread began, and that at which each of its operations ended.
    let work = |share: &[Operation]| {
        let mut moments = vec![Instant::now(); share.len() + 1];
        ready.wait();
        moments[0] = Instant::now();
        for (&operation, end) in share.iter().zip(&mut moments[1..]) {
            match operation {
                Operation::Insert((point, h)) => set.add(point, h),
                Operation::Query((point, h)) => _ = black_box(set.count_within(point, 2.0 * h)),
            }
            *end = Instant::now();
        }
        moments
    };
    let moments: Vec<_> = thread::scope(|scope| {
        let threads: Vec<_> = shares.map(|share| scope.spawn(|| work(share))).collect();
        threads.into_iter().map(|thread| thread.join().expect("no thread panics")).collect()
    });

    let all = || moments.iter().flatten().copied();
    let (first, last) = all().min().zip(all().max()).expect("there are operations");
    let pairs = moments.iter().flat_map(|moments| moments.windows(2));
    let mut lengths: Vec<_> = pairs.map(|pair| pair[1] - pair[0]).collect();
    let (_, tail, _) = lengths.select_nth_unstable(operations.len() * 999 / 1000);
    let (seconds, tail_seconds) = ((last - first).as_secs_f64(), tail.as_secs_f64());
    Run { nodes: operations.len(), seconds, tail_seconds, ..Run::default() }
}
