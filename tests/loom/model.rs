//! Runs a model under loom with a bound on preemptions, and records which outcomes occurred, so
//! that a test can assert that it reached the race that it is meant for.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use loom::thread::JoinHandle;
use nodefill::internals::{forget_pages, open_crossing, pages_alive};

/// In words. Loom's default is too small for a build without optimisation.
const STACK: usize = 1 << 15;

/// The most preemptions in one interleaving: by default, and if `NODEFILL_FULL_PROOF` is set.
#[derive(Clone, Copy)]
pub struct Preemptions(pub usize, pub usize);

/// As many preemptions as there can be.
pub const ANY: usize = usize::MAX;

/// What happened in at least one interleaving.
#[derive(Debug, Default)]
pub struct Seen(BTreeSet<&'static str>);

impl Seen {
    pub fn note(&mut self, what: &'static str, happened: bool) {
        self.0.extend(happened.then_some(what));
    }

    /// A model proves nothing about a race that it never reaches.
    #[track_caller]
    pub fn sometimes(&self, expected: &[&str]) -> &Self {
        for what in expected {
            assert!(self.0.contains(what), "no interleaving had {what:?}, only {:?}", self.0);
        }
        self
    }

    #[track_caller]
    pub fn never(&self, what: &str) {
        assert!(!self.0.contains(what), "an interleaving had {what:?}");
    }
}

/// Runs `model` in every interleaving, checks that each frees all its pages, and prints their number.
pub fn explore(
    variant: &str,
    preemptions: Preemptions,
    model: impl Fn(&mut Seen) + Send + Sync + 'static,
) -> Seen {
    let is_full = std::env::var_os("NODEFILL_FULL_PROOF").is_some();
    let bound = if is_full { preemptions.1 } else { preemptions.0 };
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = (bound != ANY).then_some(bound);
    builder.max_branches = 20_000;

    let record = Arc::new(Mutex::new((Seen::default(), 0_u64)));
    let shared = Arc::clone(&record);
    builder.check(move || {
        let (seen, interleavings) = &mut *shared.lock().unwrap();
        *interleavings += 1;
        forget_pages();
        open_crossing();
        together([|| model(seen)], || ());
        assert!(!pages_alive().contains(&true), "a page is never freed");
    });

    let (seen, interleavings) = std::mem::take(&mut *record.lock().unwrap());
    let test = std::thread::current().name().unwrap_or_default().to_owned();
    let bound = builder.preemption_bound.map_or("any".into(), |bound| bound.to_string());
    println!("\nmodel {test}, {variant}: {bound} preemptions, {interleavings} interleavings");
    seen
}

/// Runs each of the `others` on a thread of its own, and `own` on this one.
///
/// Loom has no scoped threads, so this stands in for them.
#[allow(unsafe_code)]
pub fn together<'a>(others: impl IntoIterator<Item = impl FnOnce() + 'a>, own: impl FnOnce()) {
    let spawn = |work: Box<dyn FnOnce() + 'a>| -> JoinHandle<()> {
        // SAFETY: the thread is joined below, and after a panic loom never resumes it. All of loom's
        // threads run on one real thread, so nothing is sent anywhere.
        let work: Box<dyn FnOnce() + Send> = unsafe { std::mem::transmute(work) };
        loom::thread::Builder::new().stack_size(STACK).spawn(work).unwrap()
    };
    let threads: Vec<_> = others.into_iter().map(|work| spawn(Box::new(work))).collect();
    own();
    threads.into_iter().for_each(|thread| thread.join().unwrap());
}

/// Runs `work` on each of the `inputs` at once.
pub fn each<I>(inputs: impl IntoIterator<Item = I>, work: impl Fn(I)) {
    let (mut inputs, work) = (inputs.into_iter(), &work);
    let first = inputs.next().unwrap();
    together(inputs.map(|input| move || work(input)), || work(first));
}
