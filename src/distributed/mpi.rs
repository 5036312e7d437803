//! [`Exchange`] for the communicators of the `mpi` crate.
//!
//! It uses only collective calls, so it cannot interfere with the caller's own messages on the same communicator.
//! Once MPI is finalised any call would abort, so a process is then alone, and its first exchange fails.

use std::io;
use std::thread::{sleep, yield_now};
use std::time::{Duration, Instant};

use mpi::Count;
use mpi::datatype::{Partition, PartitionMut};
use mpi::request::{self, Request, Scope};
use mpi::topology::{CartesianCommunicator, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives};

use super::Exchange;

/// A rank that has waited this long sleeps between its tests, for a small share of the wait so far.
const BRIEF: Duration = Duration::from_micros(200);
const LONGEST_SLEEP: Duration = Duration::from_millis(10);

macro_rules! exchange_over {
    ($($communicator:ty)*) => {$(
        impl Exchange for $communicator {
            fn own_rank(&self) -> usize {
                if mpi::is_finalized() { 0 } else { self.rank() as usize }
            }

            fn rank_count(&self) -> usize {
                if mpi::is_finalized() { 1 } else { self.size() as usize }
            }

            fn all_to_all(&self, messages: Vec<Vec<u8>>) -> io::Result<Vec<Vec<u8>>> {
                all_to_all(self, messages)
            }
        }
    )*};
}

exchange_over!(SimpleCommunicator CartesianCommunicator);

fn all_to_all(
    communicator: &impl Communicator,
    messages: Vec<Vec<u8>>,
) -> io::Result<Vec<Vec<u8>>> {
    if mpi::is_finalized() {
        return Err(io::Error::other("MPI has been finalised"));
    }
    let mut sent = messages.concat();
    if messages.len() != communicator.size() as usize || Count::try_from(sent.len()).is_err() {
        return Err(io::Error::other("it takes a message for each rank, and under 2 GiB in all"));
    }
    let lengths: Vec<_> = messages.into_iter().map(|message| message.len() as Count).collect();
    let mut due: Vec<Count> = vec![0; lengths.len()];
    request::scope(|scope| {
        wait(communicator.immediate_all_to_all_into(scope, &lengths[..], &mut due[..]));
    });

    // An empty buffer would have the address 1, which Open MPI takes for `MPI_IN_PLACE`.
    sent.push(0);
    let mut received = vec![0_u8; 1 + due.iter().map(|&length| length as usize).sum::<usize>()];
    let outgoing = Partition::new(&sent[..], &lengths[..], starts(&lengths));
    let mut incoming = PartitionMut::new(&mut received[..], &due[..], starts(&due));
    request::scope(|scope| {
        wait(communicator.immediate_all_to_all_varcount_into(scope, &outgoing, &mut incoming));
    });
    let message = |(start, &length)| received[start as usize..][..length as usize].to_vec();
    Ok(starts(&due).into_iter().zip(&due).map(message).collect())
}

fn starts(lengths: &[Count]) -> Vec<Count> {
    lengths.iter().scan(0, |end, length| Some(std::mem::replace(end, *end + length))).collect()
}

/// MPI's own wait would spin, and so take a core from the ranks that share it.
fn wait<'a, T: ?Sized, S: Scope<'a>>(mut request: Request<'a, T, S>) {
    let start = Instant::now();
    while let Err(pending) = request.test() {
        request = pending;
        match start.elapsed() {
            waited if waited < BRIEF => yield_now(),
            waited => sleep((waited / 32).min(LONGEST_SLEEP)),
        }
    }
}
