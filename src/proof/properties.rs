//! Property tests: the post-pass resolves any graph of conflicts correctly, and range queries on
//! the two-level index agree with a brute-force search.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::effort::seeded;
use super::{BOTH, empty_index};
use crate::fill::conflicts::{losers, resolve};
use crate::geometry::Node;
use crate::geometry::vector::{add_scaled, distance};
use crate::index::{Cells, HandleState, Location, Turn};
use crate::{Ball, Buckets};

const VERTICES: u32 = 24;

/// Any graph without loops. Edges may come twice and in either direction, as flags do.
fn conflicts() -> impl Strategy<Value = Vec<(u32, u32)>> {
    let edge = (0..VERTICES, 1..VERTICES).prop_map(|(a, step)| (a, (a + step) % VERTICES));
    vec(edge, 0..80)
}

/// Points of the unit cube. Those on a lattice lie exactly on the borders of cells and boxes.
fn point() -> impl Strategy<Value = [f64; 3]> + Clone {
    let on_lattice = prop::array::uniform3((0..=8).prop_map(|step| f64::from(step) / 8.0));
    prop_oneof![on_lattice, prop::array::uniform3(0.0..1.0)]
}

fn node() -> impl Strategy<Value = Node<3>> {
    (point(), -2.5..0.5).prop_map(|(position, power)| Node { position, h: 10_f64.powf(power) })
}

/// Often more seeds than a cell keeps borders for.
fn seeds() -> impl Strategy<Value = Vec<Node<3>>> {
    vec(node(), 1..200).prop_map(|mut seeds| {
        seeds.sort_by_key(|seed| seed.position.map(f64::to_bits));
        seeds.dedup_by_key(|seed| seed.position);
        seeds
    })
}

fn check_cells(seeds: &[Node<3>], nodes: &[Node<3>], balls: &[Node<3>], buckets: Buckets) {
    let mut index = empty_index(seeds, buckets, nodes.len());
    index.alone().with_guard(&mut HandleState::default(), |guard| {
        nodes.iter().for_each(|&node| _ = guard.insert_pinned(node).unwrap());
    });
    let is_erased = |id: &u32| id % 7 == 3;
    (0..nodes.len() as u32).filter(is_erased).for_each(|id| index.erase(id));

    for &Node { position: centre, h: radius } in balls {
        let mut found: Vec<_> = index.reader().within(centre, radius).collect();
        found.sort_unstable();
        let is_within = |&id: &u32| distance(nodes[id as usize].position, centre) <= radius;
        let listed = (0..nodes.len() as u32).filter(|id| !is_erased(id)).filter(is_within);
        assert_eq!(found, listed.collect::<Vec<_>>());
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// Only one set has these properties: that which a greedy walk in order of priority removes.
    #[test]
    fn the_post_pass_removes_just_what_it_must(
        conflicts in conflicts(),
        ranks in vec(0..12_u8, VERTICES as usize),
    ) {
        let rank = |node: u32| (ranks[node as usize], node);
        let order = |a: u32, b: u32| rank(a).0.cmp(&rank(b).0);
        let removed = losers(&conflicts, order);
        prop_assert!(removed.is_sorted_by(|&a, &b| rank(a) < rank(b)));
        for (a, b) in &conflicts {
            prop_assert!(removed.contains(a) || removed.contains(b), "a conflict survives");
        }
        for &loser in &removed {
            let mut pairs = conflicts.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
            let has_cause =
                pairs.any(|(a, b)| a == loser && !removed.contains(&b) && rank(b) < rank(a));
            prop_assert!(has_cause, "a node is removed for none that stays");
        }
        let reversed: Vec<_> = conflicts.iter().rev().map(|&(a, b)| (b, a)).collect();
        prop_assert_eq!(losers(&reversed, order), removed);
    }

    #[test]
    fn cells_and_buckets_find_what_a_list_finds(
        seeds in seeds(),
        nodes in vec(node(), 0..300),
        balls in vec(node(), 10),
        buckets in select(&BOTH[..]),
    ) {
        check_cells(&seeds, &nodes, &balls, buckets);
    }

    /// A `Location` caches what earlier queries around its point have shown. That must hold for
    /// later ones of any radius.
    #[test]
    fn a_location_hides_no_cell_from_a_later_ball(
        seeds in seeds(),
        centre in point(),
        radii in vec(0.0..0.3, 8),
        others in vec(prop::array::uniform3(-0.577..0.577), 20),
    ) {
        let cells = Cells::new(seeds.iter().map(|seed| seed.position).collect(), crate::geometry::Period::NONE).unwrap();
        let (mut location, mut near) = (cells.locate(centre), Vec::new());
        for radius in radii {
            cells.near(Ball::new(centre, radius), &mut location, &mut near);
            for &offset in &others {
                prop_assert!(near.contains(&cells.locate(add_scaled(centre, radius, offset)).cell));
            }
        }
    }
}

#[test]
fn of_two_equal_nodes_the_later_turn_loses_whichever_came_first() {
    let node = Node { position: [0.5], h: 0.1 };
    for (turns, loser) in [([1, 2], 1), ([2, 1], 0)] {
        let mut index = empty_index(&[node], Buckets::Grid, 2);
        let (shared, mut state) = (index.lock_free(), HandleState::default());
        for number in turns {
            state.turn = Some(Turn { number, first_of_round: 1 });
            shared.join().with_guard(&mut state, |guard| {
                guard.range_query(Ball::new(node.position, node.h), Location::in_cell(0));
                guard.insert(node, 0.0).unwrap();
            });
        }
        let resolution = resolve(&mut index, &state.conflicts);
        assert_eq!((resolution.erased, resolution.removed), (vec![loser], vec![node]));
    }
}
