//! Ranks without MPI: threads that swap bytes through channels.

use std::io;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use nodefill::distributed::Exchange;

pub struct Channels {
    rank: usize,
    senders: Vec<Sender<Vec<u8>>>,
    receivers: Vec<Receiver<Vec<u8>>>,
}

impl Exchange for Channels {
    fn own_rank(&self) -> usize {
        self.rank
    }

    fn rank_count(&self) -> usize {
        self.senders.len()
    }

    /// Where MPI would wait for ever for a rank that has left, this fails.
    fn all_to_all(&self, messages: Vec<Vec<u8>>) -> io::Result<Vec<Vec<u8>>> {
        for (sender, message) in self.senders.iter().zip(messages) {
            sender.send(message).map_err(io::Error::other)?;
        }
        self.receivers.iter().map(|receiver| receiver.recv().map_err(io::Error::other)).collect()
    }
}

/// What `work` gives on each of `count` ranks.
pub fn on_ranks<T: Send>(count: usize, work: impl Fn(&Channels) -> T + Sync) -> Vec<T> {
    let mut all = Vec::from_iter((0..count).map(|rank| Channels {
        rank,
        senders: Vec::new(),
        receivers: Vec::new(),
    }));
    for (from, to) in (0..count * count).map(|pair| (pair / count, pair % count)) {
        let (sender, receiver) = channel();
        all[from].senders.push(sender);
        all[to].receivers.push(receiver);
    }
    let work = &work;
    thread::scope(|scope| {
        let threads = Vec::from_iter(all.into_iter().map(|own| scope.spawn(move || work(&own))));
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}
