//! Models of work stealing and its termination: each piece of work is done exactly once, no worker
//! leaves while work can still appear, and none waits for ever.

use std::cell::RefCell;

use loom::sync::atomic::{AtomicBool, Ordering::Relaxed};
use nodefill::internals::Pool;

use crate::model::{Preemptions, Seen, each, explore};

/// For each piece of work, the pieces that it pushes to `front` and to `later`. Jobs come first.
type Plan = &'static [(&'static [usize], &'static [usize])];

fn serve(plan: Plan, jobs: usize, workers: usize, preemptions: Preemptions) -> Seen {
    explore("pool", preemptions, move |seen| {
        let (pool, all_deques) = Pool::new(jobs, workers);
        let (done, seen) = (RefCell::new(vec![0; plan.len()]), RefCell::new(seen));
        // Loom cannot see `done`. These stores order nothing, but make it try a worker's leaving
        // before each piece.
        let crossing = AtomicBool::new(false);
        each(&all_deques, |deques| {
            let served = pool.serve(deques, |piece, is_stolen| {
                let (front, later) = plan[piece];
                front.iter().for_each(|&batch| deques.push_front(batch));
                later.iter().for_each(|&batch| deques.push_later(batch));
                crossing.store(true, Relaxed);
                done.borrow_mut()[piece] += 1;
                seen.borrow_mut().note("a steal", is_stolen);
                seen.borrow_mut().note("work made by a thief", is_stolen && !front.is_empty());
                Ok::<(), ()>(())
            });
            assert_eq!(served, Ok(()));
            crossing.store(true, Relaxed);
            assert!(!done.borrow().contains(&0), "a worker leaves while work can appear");
        });
        assert!(done.borrow().iter().all(|&times| times == 1), "a piece is done twice");
    })
}

#[test]
fn a_thief_makes_more_work() {
    serve(&[(&[1], &[]), (&[2], &[]), (&[], &[])], 1, 2, Preemptions(3, 5))
        .sometimes(&["work made by a thief"]);
}

#[test]
fn two_jobs_leave_work_for_later() {
    serve(&[(&[], &[2]), (&[3], &[]), (&[], &[]), (&[], &[])], 2, 2, Preemptions(3, 4))
        .sometimes(&["a steal"]);
}

/// A second preemption exceeds loom's limit on branches: it is not fair, and two idle thieves can
/// yield to each other for ever while the busy worker is never resumed.
#[test]
fn two_thieves_want_one_batch() {
    serve(&[(&[1], &[]), (&[], &[])], 1, 3, Preemptions(1, 1)).sometimes(&["a steal"]);
}

/// A worker that fails stays counted as busy, and must not keep the other waiting.
#[test]
fn a_worker_fails() {
    explore("pool", Preemptions(3, 5), |_| {
        let (pool, all_deques) = Pool::new(1, 2);
        let outcomes = RefCell::new(Vec::new());
        each(&all_deques, |deques| {
            let served = pool.serve(deques, |piece, _| {
                if piece > 0 {
                    return Err(());
                }
                deques.push_front(1);
                Ok(())
            });
            outcomes.borrow_mut().push(served);
        });
        assert_eq!(outcomes.borrow().iter().filter(|outcome| outcome.is_err()).count(), 1);
    });
}
