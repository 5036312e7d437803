//! The work-stealing scheduler of the fronts, and its detection of the end of all work.
//!
//! Jobs are handed out by a counter. All other work lies in the workers' own deques, from which idle
//! workers steal. Only a *busy* worker holds or makes work: it counts as busy before it takes any,
//! and until it has found its own deques empty. So once nobody is busy, no work can appear.

use crossbeam_utils::CachePadded;

use crate::sync::{AtomicBool, AtomicUsize, Deque, Ordering, Stealer, fence, pause};

pub(crate) struct Pool<B> {
    jobs: usize,
    next_job: CachePadded<AtomicUsize>,
    busy: CachePadded<AtomicUsize>,
    stopped: CachePadded<AtomicBool>,
    /// Every worker's `later`, which is cheap to give away, and then every worker's `front`.
    stealers: Vec<Stealer<B>>,
}

/// One worker's deques of batches.
pub(crate) struct Deques<B> {
    worker: usize,
    /// The front that it is advancing.
    pub(crate) front: Deque<B>,
    /// Work that can wait until the jobs have run out.
    pub(crate) later: Deque<B>,
}

pub(crate) enum Work<B> {
    Job(usize),
    Own(B),
    Stolen(B),
}

impl<B> Pool<B> {
    /// A pool of `jobs`, and the deques of each of the `workers`.
    pub(crate) fn new(jobs: usize, workers: usize) -> (Self, Vec<Deques<B>>) {
        let all_deques: Vec<_> = (0..workers)
            .map(|worker| Deques { worker, front: Deque::new_fifo(), later: Deque::new_fifo() })
            .collect();
        let deques = all_deques
            .iter()
            .map(|deques| &deques.later)
            .chain(all_deques.iter().map(|deques| &deques.front));
        let stealers = deques.map(Deque::stealer).collect();
        let counter = || CachePadded::new(AtomicUsize::new(0));
        let stopped = CachePadded::new(AtomicBool::new(false));
        (Self { jobs, next_job: counter(), busy: counter(), stopped, stealers }, all_deques)
    }

    /// Gives `work` one piece after another, until all workers have run out or one has stopped them.
    /// An error or a panic in `work` stops them.
    pub(crate) fn serve<E>(
        &self,
        deques: &Deques<B>,
        mut work: impl FnMut(Work<B>) -> Result<(), E>,
    ) -> Result<(), E> {
        let leaving = Leaving(self);
        self.become_busy();
        while let Some(piece) = self.next(deques) {
            work(piece)?;
        }
        std::mem::forget(leaving);
        Ok(())
    }

    pub(crate) fn is_stopped(&self) -> bool {
        // Relaxed: the flag carries no data. Errors travel through the join.
        self.stopped.load(Ordering::Relaxed)
    }

    fn next(&self, deques: &Deques<B>) -> Option<Work<B>> {
        if self.is_stopped() {
            return None;
        }
        if let Some(batch) = deques.front.pop() {
            return Some(Work::Own(batch));
        }
        // Release: whoever later finds no job left also sees this worker counted as busy.
        // Acquire: the other side of that.
        let job = self.next_job.fetch_add(1, Ordering::AcqRel);
        if job < self.jobs {
            return Some(Work::Job(job));
        }
        deques.later.pop().map(Work::Own).or_else(|| self.steal(deques.worker).map(Work::Stolen))
    }

    /// The deques that `thief` tries. It starts after its own, so that thieves do not crowd on one victim.
    fn victims(&self, thief: usize) -> impl Iterator<Item = &Stealer<B>> {
        let kinds = self.stealers.chunks(self.stealers.len() / 2);
        kinds.flat_map(move |kind| kind[thief + 1..].iter().chain(&kind[..thief]))
    }

    /// Waits, not busy, for a batch to steal or for the end.
    fn steal(&self, thief: usize) -> Option<B> {
        self.become_idle();
        let mut attempts = 0_u32;
        loop {
            for stealer in self.victims(thief).filter(|stealer| !stealer.is_empty()) {
                self.become_busy();
                if let Some(batch) = stealer.steal().success() {
                    return Some(batch);
                }
                self.become_idle();
            }
            // Relaxed: all changes to the count are in one order, and the fences put each thief's
            // increment before its victim's decrement in it.
            if self.busy.load(Ordering::Relaxed) == 0 || self.is_stopped() {
                return None;
            }
            pause(attempts);
            attempts = attempts.saturating_add(1);
        }
    }

    fn become_busy(&self) {
        self.busy.fetch_add(1, Ordering::Relaxed);
        // Release: a victim that finds its deque emptied by our steal also sees the increment.
        fence(Ordering::Release);
    }

    fn become_idle(&self) {
        // Acquire: pairs with the fence of any thief whose steal we have just noticed.
        fence(Ordering::Acquire);
        self.busy.fetch_sub(1, Ordering::Relaxed);
    }
}

/// Stops the pool if a worker leaves early, since it stays counted as busy.
struct Leaving<'a, B>(&'a Pool<B>);

impl<B> Drop for Leaving<'_, B> {
    fn drop(&mut self) {
        // Relaxed: the flag carries no data.
        self.0.stopped.store(true, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_thief_starts_at_the_next_worker_and_takes_later_work_first() {
        let (pool, all_deques) = Pool::new(0, 3);
        for deques in &all_deques {
            deques.later.push(deques.worker);
            deques.front.push(10 + deques.worker);
        }
        pool.become_busy();
        let loot: Vec<_> = std::iter::repeat_with(|| pool.steal(1)).take(4).flatten().collect();
        assert_eq!(loot, [2, 0, 12, 10]);
    }
}
