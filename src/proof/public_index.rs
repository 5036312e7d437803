//! Tests of `ConcurrentIndex` under load: queries find every finished insert exactly once, dropping
//! the index frees all its memory, and equal points do not cost quadratic work.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::thread;

use allocation_counter::measure;

use super::effort::cases;
use super::{BOTH, unit_box};
use crate::Buckets;
use crate::index::ConcurrentIndex;

/// Evenly scattered points, none equal to another.
fn point(number: usize) -> [f64; 2] {
    [0.754_877_666, 0.569_840_291].map(|stride| (stride * number as f64).fract())
}

/// How often a query of the whole box finds each point.
fn times_found(index: &ConcurrentIndex<2>, capacity: usize) -> Vec<u8> {
    let mut times = vec![0; capacity];
    index.for_each_within([0.5; 2], 1.0, |number, _| times[number] += 1);
    times
}

const WRITERS: usize = 4;
const READERS: usize = 12;
/// Enough for each writer to fill many bags of garbage, and for those to be freed.
const EACH: usize = 15_000;

/// Writers replace pages all the time, while more readers than there are cores go through them all, and
/// so are often suspended with a page in hand. `partial` counts the queries that began among the inserts.
fn share(buckets: Buckets, partial: &AtomicUsize) {
    let index = &ConcurrentIndex::new(unit_box(), buckets, WRITERS * EACH).unwrap();
    let numbers = &Vec::from_iter((0..WRITERS * EACH).map(|_| AtomicUsize::new(usize::MAX)));
    let write = move |own: Range<usize>| {
        for place in own {
            // Too wide a spacing makes a grid's boxes grow before they split.
            numbers[place].store(index.insert(point(place), 1.0).unwrap(), Release);
        }
    };
    let read = move || {
        let returned = numbers.iter().map(|number| number.load(Acquire)).enumerate();
        let returned: Vec<_> = returned.filter(|&(_, number)| number != usize::MAX).collect();
        let mut found = vec![None; numbers.len()];
        index.for_each_within([0.5; 2], 1.0, |number, point| {
            assert_eq!(found[number].replace(point), None, "an insert is doubled");
        });
        for &(place, number) in &returned {
            assert_eq!(found[number], Some(point(place)), "an insert is lost");
        }
        returned.len()
    };
    thread::scope(|scope| {
        // Each writer holds this until it ends, also if it panics.
        let writers = Arc::new(());
        for _ in 0..READERS {
            let writers = Arc::downgrade(&writers);
            scope.spawn(move || {
                while writers.strong_count() > 0 {
                    partial.fetch_add(usize::from((1..numbers.len()).contains(&read())), Relaxed);
                }
            });
        }
        for first in (0..numbers.len()).step_by(EACH) {
            let writing = Arc::clone(&writers);
            scope.spawn(move || (write(first..first + EACH), drop(writing)));
        }
    });
    assert_eq!(read(), numbers.len());
}

#[test]
fn queries_find_each_finished_insert_once_while_others_go_on() {
    for buckets in BOTH {
        let (partial, mut rounds) = (AtomicUsize::new(0), 0);
        while rounds < cases(2, 40) || partial.load(Relaxed) < READERS {
            share(buckets, &partial);
            rounds += 1;
            assert!(rounds < 1000, "no query runs beside an insert");
        }
    }
}

/// The allocator counts for each thread, so the threads' balances are added up.
#[test]
fn a_dropped_index_keeps_no_memory() {
    for buckets in BOTH {
        let mut index = None;
        let new = || index = ConcurrentIndex::new(unit_box(), buckets, WRITERS * EACH).ok();
        let mut held = measure(new).bytes_current;
        thread::scope(|scope| {
            let index = index.as_ref().unwrap();
            let writers = std::array::from_fn::<_, WRITERS, _>(|writer| {
                let insert =
                    move |place| _ = index.insert(point(writer * EACH + place), 1.0).unwrap();
                scope.spawn(move || measure(|| (0..EACH).for_each(insert)).bytes_current)
            });
            held += writers.map(|writer| writer.join().unwrap()).iter().sum::<i64>();
        });
        let freed = -measure(|| drop(index)).bytes_current;
        assert_eq!(freed, held, "{buckets}");
        assert!(freed > 36 * (WRITERS * EACH) as i64, "{buckets}: only {freed} bytes are counted");
    }
}

/// An insert allocates for whatever it copies, so the bytes allocated measure its work.
#[test]
fn equal_points_take_no_quadratic_work() {
    for buckets in BOTH {
        let [few, many] = [5_000, 40_000].map(|count| {
            let index = ConcurrentIndex::new(unit_box(), buckets, count).unwrap();
            let insert = |_| _ = index.insert([0.7; 2], 0.01).unwrap();
            let allocated = measure(|| (0..count).for_each(insert)).bytes_total;
            assert_eq!(times_found(&index, count), vec![1; count], "{buckets}");
            allocated as f64 / count as f64
        });
        println!("{buckets}: {few:.0} and {many:.0} bytes allocated for each equal point");
        assert!(many < 2.0 * few, "{buckets}: {few} and {many} bytes for each point");
    }
}
