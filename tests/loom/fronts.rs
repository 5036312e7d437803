//! Models of whole workers: the kernel, the tiles, the batches and the pool together, in a fill of a short line.

use nodefill::internals::{Line, fill_line};

use crate::model::{Preemptions, Seen, each, explore};

fn fill(length: f64, darts: &'static [f64], is_locked: bool, preemptions: Preemptions) -> Seen {
    explore(if is_locked { "locked" } else { "lock-free" }, preemptions, move |seen| {
        let Line { mut nodes, conflicts, refused, expanded, steals } =
            fill_line(length, darts, is_locked, |lives| each(lives, |life| life()));
        nodes.sort_by(|a, b| a.1.total_cmp(&b.1));
        for (place, &(a, x)) in nodes.iter().enumerate() {
            for &(b, _) in nodes[..place].iter().filter(|other| x - other.1 < 1.0) {
                assert!(
                    conflicts.contains(&(a, b)) || conflicts.contains(&(b, a)),
                    "a conflict is not flagged"
                );
            }
        }
        let ends = [-1.0].into_iter().chain(nodes.iter().map(|node| node.1)).chain([length + 1.0]);
        assert!(ends.is_sorted_by(|a, b| b - a < 2.0), "a front stops short: {nodes:?}");
        seen.note("a steal", steals > 0);
        seen.note("a conflict", !conflicts.is_empty());
        seen.note("a parent tried again", expanded > nodes.len() + refused);
    })
}

/// The thief's tile has never seen the node that it steals, or was loaded before that was placed.
#[test]
fn stolen_work() {
    for is_locked in [false, true] {
        fill(3.9, &[1.5], is_locked, Preemptions(2, 3)).sometimes(&["a steal"]).never("a conflict");
    }
}

#[test]
fn two_fronts_meet() {
    fill(2.9, &[0.2, 2.7], false, Preemptions(2, 3))
        .sometimes(&["a conflict", "a parent tried again"]);
    fill(2.9, &[0.2, 2.7], true, Preemptions(2, 3))
        .sometimes(&["a parent tried again"])
        .never("a conflict");
}
