//! Models in which a page of the index fills up, is replaced and is freed while other threads use
//! it.

use nodefill::Buckets;
use nodefill::internals::{Node, pages_alive};

use crate::conflicts::IN_ONE_BUCKET;
use crate::model::{Preemptions, each, explore, together};
use crate::scene::{BOTH, Placed, Scene, Sharing, warm};

pub const SLOTS: usize = 15;

const REPLACING: Preemptions = Preemptions(2, 4);

fn check_replacement(scene: Scene, buckets: Buckets) {
    (scene.race(buckets, Sharing::LockFree, REPLACING)).sometimes(&[
        "a replaced page",
        "a lost swap",
        "a conflict",
    ]);
}

/// One thread takes the last slot, and the other must carry it into the next page.
#[test]
fn the_last_slot_against_growth() {
    for buckets in BOTH {
        check_replacement(Scene { crowd: SLOTS - 1, ..IN_ONE_BUCKET }, buckets);
    }
}

#[test]
fn growth_against_growth() {
    for buckets in BOTH {
        check_replacement(Scene { crowd: SLOTS, ..IN_ONE_BUCKET }, buckets);
    }
}

/// The thread that retires the page leaves, and hands it to the collector.
#[test]
fn threads_join_and_leave_during_growth() {
    for buckets in BOTH {
        (Scene { crowd: SLOTS, ..IN_ONE_BUCKET }.race(
            buckets,
            Sharing::Joining,
            Preemptions(1, 2),
        ))
        .sometimes(&["a replaced page", "a lost swap", "a conflict"]);
    }
}

/// The finer node splits the full box, where the coarser would only grow it.
#[test]
fn an_insert_against_a_split() {
    let racers: &[&[_]] = &[&[([2.5, 2.5], 1.0)], &[([2.8, 2.5], 0.5)]];
    check_replacement(Scene { crowd: SLOTS - 1, racers, ..IN_ONE_BUCKET }, Buckets::Grid);
}

/// The third full page splits the tree's only leaf.
#[test]
fn an_insert_against_a_rebuild() {
    check_replacement(Scene { crowd: 3 * SLOTS - 1, ..IN_ONE_BUCKET }, Buckets::RTree);
}

const FAR_APART: &[&[Node]] = &[&[([1.0, 2.0], 1.0)], &[([3.0, 2.0], 1.0)]];

/// A third thread can learn of a slot from the thread that counted it on its owner's behalf.
#[test]
fn a_reader_beside_a_helper() {
    let scene = Scene { racers: FAR_APART, ..IN_ONE_BUCKET };
    for buckets in BOTH {
        explore(&buckets.to_string(), Preemptions(2, 3), move |seen| {
            let mut index = scene.index(buckets);
            let mut placed = [Placed::new(), Placed::new(), Placed::new()];
            let shared = index.lock_free();
            let mut handles = [(); 3].map(|()| warm(&shared));
            let roles = [Some(FAR_APART[0]), Some(FAR_APART[1]), None];
            each(handles.iter_mut().zip(roles).zip(&mut placed), |((handle, role), placed)| {
                handle.with_guard(|mut guard| match role {
                    Some(nodes) => *placed = scene.offer(&mut guard, nodes),
                    None => _ = scene.read(&mut guard),
                });
            });
            seen.note("help", handles.iter().any(|handle| handle.failed_cas() > 0));
            drop(handles);
            drop(shared);
            scene.check_contents(&index, &placed.concat());
        })
        .sometimes(&["help"]);
    }
}

/// The writer replaces the page and then does all it can to free it, while the reader may hold it.
#[test]
fn a_reader_holding_a_retired_page() {
    let scene = Scene { crowd: SLOTS, racers: &FAR_APART[..1], ..IN_ONE_BUCKET };
    for buckets in BOTH {
        explore(&buckets.to_string(), Preemptions(3, 5), move |seen| {
            let mut index = scene.index(buckets);
            let old_page = pages_alive().len() - 1;
            let (mut placed, mut found) = (Placed::new(), 0);
            let shared = index.lock_free();
            let (mut reader, mut writer) = (warm(&shared), warm(&shared));
            let write = || {
                placed = writer.with_guard(|mut guard| scene.offer(&mut guard, scene.racers[0]));
                // A handle's first pin advances the epoch if it can, and collects.
                let collectors = [warm(&shared), warm(&shared)];
                seen.note("the page freed early", !pages_alive()[old_page]);
                seen.note("the page kept", pages_alive()[old_page]);
                drop(collectors);
            };
            together([write], || found = reader.with_guard(|mut guard| scene.read(&mut guard)));
            seen.note("the old page read", found == SLOTS);
            seen.note("the new page read", found == SLOTS + 1);
            drop((reader, writer));
            drop(shared);
            scene.check_contents(&index, &placed);
        })
        .sometimes(&["the page freed early", "the page kept"])
        .sometimes(&["the old page read", "the new page read"]);
    }
}
