//! Collective operations, such as gather and sum, that cannot hang when one rank fails.
//!
//! Each operation consists of *steps*, and every step is the same all-to-all call of the [`Exchange`]. So a rank
//! that has failed need not know which operation the others are in: it takes one more step, and sends its error
//! in place of data. That step fails on all the other ranks, and none takes another. The last byte of a
//! message says whether it is data or an error. An empty message is data.

use std::cell::Cell;
use std::fmt::Display;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::{Exchange, Wire};
use crate::Error;

/// The most that a rank sends or receives in one call. MPI counts in 31 bits.
const MOST_BYTES: usize = if cfg!(test) { 256 } else { 1 << 30 };

/// Data, with which the sender has sent all, or has more for some rank.
const LAST: u8 = 0;
const MORE: u8 = 1;
/// The sender's node store is full, so all must start the attempt again.
const RESTART: u8 = 2;
/// The sender has failed, for the reason in the message.
const FAILED: u8 = 3;

/// All ranks of a job, as one of them sees them.
#[derive(Default)]
pub(crate) struct Ranks<'a> {
    /// `None` if the job is not distributed.
    exchange: Option<&'a dyn Exchange>,
    has_ended: Cell<bool>,
    must_restart: Cell<bool>,
    bytes_sent: Cell<u64>,
    steps: Cell<usize>,
}

impl<'a> Ranks<'a> {
    pub(crate) fn new(exchange: &'a dyn Exchange) -> Self {
        Self { exchange: Some(exchange), ..Self::default() }
    }

    pub(crate) fn is_distributed(&self) -> bool {
        self.exchange.is_some()
    }

    pub(crate) fn own(&self) -> usize {
        self.exchange.map_or(0, Exchange::own_rank)
    }

    pub(crate) fn count(&self) -> usize {
        self.exchange.map_or(1, Exchange::rank_count)
    }

    #[cfg(all(feature = "cli", not(test)))]
    pub(crate) fn bytes_sent(&self) -> u64 {
        self.bytes_sent.get()
    }

    /// The calls of the exchange so far.
    #[cfg(any(feature = "cli", all(test, not(loom))))]
    pub(crate) fn steps(&self) -> usize {
        self.steps.get()
    }

    /// Does `work`, which may take steps. If it fails or panics on any rank, this fails on all.
    pub(crate) fn together<T, E: From<Error> + Display>(
        &self,
        work: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        match catch_unwind(AssertUnwindSafe(work)) {
            Ok(Ok(outcome)) => Ok(self.agree().map(|()| outcome)?),
            Ok(Err(error)) => {
                self.give_up(&error.to_string());
                Err(error)
            }
            Err(panic) => {
                // A binding unwinds with an error when a callback fails.
                let cause = panic.downcast_ref().map(Error::to_string);
                self.give_up(cause.as_deref().unwrap_or("it has panicked"));
                resume_unwind(panic)
            }
        }
    }

    /// Makes the next step of the other ranks fail, unless one has failed already.
    pub(crate) fn give_up(&self, reason: &str) {
        if !self.has_ended.get() {
            let reason = &reason.as_bytes()[..reason.len().min(self.longest_message())];
            // This rank has its own reason to tell.
            _ = self.step(vec![[reason, &[FAILED]].concat(); self.count()]);
            self.has_ended.set(true);
        }
    }

    /// Makes the next step of the other ranks fail, after which they [must restart](Self::must_restart).
    pub(crate) fn restart(&self) -> Result<(), Error> {
        self.step(vec![vec![RESTART]; self.count()])
            .map(drop)
            .or_else(|error| if self.must_restart() { Ok(()) } else { Err(error) })
    }

    /// Whether the last step has failed only because a rank calls for a restart. It says so once.
    pub(crate) fn must_restart(&self) -> bool {
        self.must_restart.take()
    }

    /// Succeeds once all ranks have come this far.
    pub(crate) fn agree(&self) -> Result<(), Error> {
        self.step(vec![Vec::new(); self.count()]).map(drop)
    }

    /// An empty list for each rank.
    pub(crate) fn lists<T>(&self) -> Vec<Vec<T>> {
        (0..self.count()).map(|_| Vec::new()).collect()
    }

    /// Sends each rank its list, and gives the list that each has sent.
    pub(crate) fn swap<T: Wire>(&self, lists: Vec<Vec<T>>) -> Result<Vec<Vec<T>>, Error> {
        let (mut messages, mut own) = (self.lists(), Vec::new());
        for (rank, list) in lists.into_iter().enumerate() {
            if rank == self.own() {
                own = list;
            } else {
                messages[rank] = encode(&list);
            }
        }
        let mut lists = Vec::new();
        for bytes in self.swap_bytes(messages)? {
            lists.push(decode(&bytes));
        }
        lists[self.own()] = own;
        Ok(lists)
    }

    /// The `items` of all ranks, in the order of those.
    pub(crate) fn gather<T: Wire>(&self, items: &[T]) -> Result<Vec<T>, Error> {
        Ok(decode(&self.swap_bytes(vec![encode(items); self.count()])?.concat()))
    }

    pub(crate) fn sum(&self, number: usize) -> Result<usize, Error> {
        Ok(self.gather(&[number as u64])?.into_iter().sum::<u64>() as usize)
    }

    /// Fails unless all ranks have the same `facts`, with what the first other one `differs` in.
    pub(crate) fn require_alike(&self, facts: impl Hash, differs: &str) -> Result<(), Error> {
        let mut hasher = DefaultHasher::new();
        facts.hash(&mut hasher);
        let hashes = self.gather(&[hasher.finish()])?;
        match hashes.iter().position(|&hash| hash != hashes[0]) {
            Some(rank) => Err(Error::RankFailed { rank, reason: format!("{differs} of rank 0") }),
            None => Ok(()),
        }
    }

    fn longest_message(&self) -> usize {
        MOST_BYTES / self.count() - 1
    }

    /// Takes as many steps as the longest message of any rank needs.
    fn swap_bytes(&self, mut messages: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>, Error> {
        let (mut received, longest) = (self.lists(), self.longest_message());
        received[self.own()] = std::mem::take(&mut messages[self.own()]);
        let mut rests: Vec<_> = messages.iter().map(Vec::as_slice).collect();
        loop {
            let mark = if rests.iter().any(|rest| rest.len() > longest) { MORE } else { LAST };
            let portions = rests.iter_mut().map(|rest| {
                let portion;
                (portion, *rest) = rest.split_at(rest.len().min(longest));
                if portion.is_empty() && mark == LAST {
                    vec![]
                } else {
                    [portion, &[mark]].concat()
                }
            });
            let mut has_more = false;
            for (all, mut portion) in received.iter_mut().zip(self.step(portions.collect())?) {
                has_more |= portion.pop() == Some(MORE);
                all.append(&mut portion);
            }
            if !has_more {
                return Ok(received);
            }
        }
    }

    /// One call of the exchange. It fails if any message is not data.
    fn step(&self, messages: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>, Error> {
        let Some(exchange) = self.exchange else { return Ok(messages) };
        let bytes = messages.iter().map(Vec::len).sum::<usize>() - messages[self.own()].len();
        self.bytes_sent.set(self.bytes_sent.get() + bytes as u64);
        self.steps.set(self.steps.get() + 1);
        // Should the exchange panic, nothing more can be sent.
        self.has_ended.set(true);
        let broken = |cause: &dyn Display| Error::RankFailed {
            rank: self.own(),
            reason: format!("the exchange has failed: {cause}"),
        };
        let received = exchange.all_to_all(messages).map_err(|error| broken(&error))?;
        if received.len() != self.count() {
            return Err(broken(&"it did not give a message for each rank"));
        }
        let first_with = |mark| received.iter().position(|message| message.last() == Some(&mark));
        if let Some(rank) = first_with(FAILED) {
            let reason = String::from_utf8_lossy(&received[rank][..received[rank].len() - 1]);
            return Err(Error::RankFailed { rank, reason: reason.into() });
        }
        self.has_ended.set(false);
        if let Some(rank) = first_with(RESTART) {
            self.must_restart.set(true);
            return Err(Error::RankFailed { rank, reason: "its node store is full".into() });
        }
        Ok(received)
    }
}

fn encode<T: Wire>(items: &[T]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(size_of_val(items));
    items.iter().for_each(|item| item.put(&mut bytes));
    bytes
}

fn decode<T: Wire>(mut bytes: &[u8]) -> Vec<T> {
    let mut items = Vec::new();
    while !bytes.is_empty() {
        items.push(T::take(&mut bytes));
    }
    items
}

#[cfg(all(test, not(loom)))]
#[path = "../../tests/support/threads_as_ranks.rs"]
mod threads_as_ranks;

#[cfg(all(test, not(loom)))]
mod tests {
    use super::threads_as_ranks::on_ranks;
    use super::*;

    #[test]
    fn lists_beyond_the_limit_of_a_call_arrive_whole() {
        let list = |from: usize, to: usize| Vec::from_iter(0..(from * 40 * (to % 2)) as u64);
        on_ranks(4, |exchange| {
            let ranks = Ranks::new(exchange);
            let received = ranks.swap((0..4).map(|to| list(ranks.own(), to)).collect()).unwrap();
            assert_eq!(received, Vec::from_iter((0..4).map(|from| list(from, ranks.own()))));
            assert_eq!(ranks.steps(), (3 * 40 * 8_usize).div_ceil(ranks.longest_message()));
        });
    }

    #[test]
    fn a_failure_outweighs_a_restart_in_the_same_step() {
        let errors = on_ranks(3, |exchange| {
            let ranks = Ranks::new(exchange);
            let outcome = ranks.together(|| match ranks.own() {
                0 => ranks.restart(),
                1 => ranks.sum(1).map(drop),
                _ => Err(Error::EmptyDomain),
            });
            assert!(!ranks.must_restart() && ranks.steps() == 1);
            outcome.unwrap_err().to_string()
        });
        assert!(errors[..2].iter().all(|error| error.starts_with("rank 2: the domain is empty")));
    }
}
