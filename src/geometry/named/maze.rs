//! Mazes, carved by a depth-first walk.

use std::array::from_fn;

use super::tiles::{Tiles, stripes};

/// The corridors of a maze with this many `rooms` along each axis, and one way between any two.
///
/// Rooms are the tiles with even numbers. The walk draws from Knuth's MMIX generator with a fixed
/// seed, so that no update of a dependency can change the maze.
pub(super) fn carve<const D: usize>(rooms: u32, corridor: f64, wall: f64) -> Tiles<D> {
    let mut state: u64 = 1;
    let mut draw = |below: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % below
    };
    let mut maze = Tiles::new(from_fn(|_| stripes(rooms, corridor, wall)));
    let mut path = vec![[0; D]];
    maze.filled.insert([0; D]);
    while let Some(&room) = path.last() {
        let unvisited: Vec<[usize; D]> = (0..D)
            .flat_map(|axis| [-2, 2].map(|by| maze.step(room, axis, by)))
            .flatten()
            .filter(|other| !maze.filled.contains(other))
            .collect();
        if unvisited.is_empty() {
            path.pop();
        } else {
            let other = unvisited[draw(unvisited.len())];
            let door = from_fn(|axis| room[axis].midpoint(other[axis]));
            maze.filled.extend([door, other]);
            path.push(other);
        }
    }
    maze
}
