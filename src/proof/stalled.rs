//! Tests what a stalled thread does to a fill. One of two workers is parked inside the index: a
//! lock-free fill must get almost to its end without it, and a locked fill must block.
//!
//! The tests use no timeouts. The parked worker is released when the other reports that it finds no
//! work, or that it waits for a lock.

use std::iter::repeat;
use std::sync::{Arc, Condvar, Mutex};
use std::thread::{self, ThreadId};

use super::promises::assert_promises;
use super::{BOTH, LOCKED, STEPS, unit_box};
use crate::sync::Step;
use crate::sync::observer::{Event, Observer};
use crate::{Buckets, Fill, NodeSet, Strategy};

const SPACING: f64 = 0.012;

/// The first worker to reach the step after this many inserts is parked.
const HEAD_START: usize = 200;

/// The other has got as far as it can when it has waited this many times in a row.
const WAITS: usize = 20;

#[derive(Default)]
struct State {
    inserts: usize,
    parked: Option<ThreadId>,
    waits: usize,
    /// How the other worker waited, and how many inserts there had been by then.
    release: Option<(Event, usize)>,
}

impl State {
    fn note_of_the_other(&mut self, event: Event) {
        self.waits = if matches!(event, Event::Step(_)) { 0 } else { self.waits + 1 };
        if self.waits == WAITS {
            self.release.get_or_insert((event, self.inserts));
        }
    }
}

struct Outcome {
    nodes: NodeSet<2>,
    /// The number of the parked worker. The first is the thread that runs the fill.
    parked: usize,
    wait: Event,
    /// The share of all inserts that were made before the release.
    done: f64,
}

fn fill_with_a_stall(strategy: Strategy, buckets: Buckets, step: Step) -> Outcome {
    let shared = Arc::new((Mutex::new(State::default()), Condvar::new()));
    let hooks = Arc::clone(&shared);
    let observer = Observer::new(move |event| {
        let (mut state, released) = (hooks.0.lock().unwrap(), &hooks.1);
        state.inserts += usize::from(event == Event::Step(Step::Published));
        if state.parked.is_some() {
            state.note_of_the_other(event);
            released.notify_one();
        } else if event == Event::Step(step) && state.inserts >= HEAD_START {
            state.parked = Some(thread::current().id());
            drop(released.wait_while(state, |state| state.release.is_none()));
        }
    });
    let fill = Fill::new(unit_box(), SPACING).strategy(strategy).buckets(buckets);
    let nodes = observer.over(|| fill.threads(2).cells(4).run()).unwrap();
    assert_promises(&nodes, &unit_box(), &|_| SPACING);

    let state = shared.0.lock().unwrap();
    let (wait, inserts) = state.release.expect("no worker reached the step");
    let parked = usize::from(state.parked != Some(thread::current().id()));
    Outcome { nodes, parked, wait, done: inserts as f64 / state.inserts as f64 }
}

fn stalls() -> impl Iterator<Item = (Buckets, Step)> {
    BOTH.into_iter().flat_map(|buckets| STEPS.map(|step| (buckets, step)))
}

#[test]
fn a_lock_free_fill_goes_on_without_a_parked_worker() {
    for (buckets, step) in stalls() {
        let Outcome { nodes, parked, wait, done } =
            fill_with_a_stall(Strategy::LockFree, buckets, step);
        println!("lock-free, {buckets}, parked at {step:?}: {:.1}% done", 100.0 * done);
        assert_eq!(wait, Event::Idle);
        // What is left are the gaps among the nodes that the parked worker has in hand.
        assert!(done > 0.99, "{buckets}, {step:?}: only {done} is done");
        for cell in 0..nodes.report().cells {
            let by_the_other =
                |&node: &usize| nodes.cell(node) == cell && nodes.thread(node) != parked;
            let in_cell = (0..nodes.len()).filter(|&node| nodes.cell(node) == cell).count();
            let left = in_cell - (0..nodes.len()).filter(by_the_other).count();
            assert!(
                left < 2 * HEAD_START,
                "{buckets}, {step:?}: {left} nodes of cell {cell} waited"
            );
        }
    }
}

#[test]
fn a_locked_fill_waits_for_a_parked_worker() {
    for (strategy, (buckets, step)) in LOCKED.into_iter().flat_map(|one| repeat(one).zip(stalls()))
    {
        let Outcome { nodes, wait, done, .. } = fill_with_a_stall(strategy, buckets, step);
        println!("{strategy}, {buckets}, parked at {step:?}: {:.1}% done", 100.0 * done);
        assert_eq!(wait, Event::Blocked);
        assert!(nodes.report().contended_locks > 0 && !nodes.report().blocked.is_zero());
        assert!(done < 0.99, "{strategy}, {buckets}, {step:?}: {done} is done");
    }
}
