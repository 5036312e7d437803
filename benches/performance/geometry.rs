//! Times a 1000:1 refinement, a large mesh and typed formulas, each against a simple counterpart.

use std::time::Instant;

use nodefill::geometry::named;
use nodefill::{Ball, Domain, Formula};

use crate::duel::Duels;
use crate::meshes::MeshFile;
use crate::race::{Contender, Effort, Run};
use crate::section::Section;
use crate::workload::{LOCK_FREE, MILLION, Workload, clover2d};

const CLOVER: &str = "sqrt(x^2+y^2) <= 1.5 - cos(3*(atan2(y,x) - pi/6))^3";
const CLOVER_SPACING: &str = "1 + 4*cos(3*atan2(y,x))^2*tanh(sqrt(x^2+y^2))";

pub fn run(effort: Effort) -> Section {
    let (mut duels, nodes) = (Duels::new(effort), effort.nodes(MILLION));
    refinement::<2>(&mut duels, "disc", nodes, 4.0);
    refinement::<3>(&mut duels, "ball", nodes, 8.0);
    mesh(&mut duels, nodes);
    formulas(&mut duels, nodes);
    duels.finish()
}

/// h grows in proportion to the distance from the centre, from 1 there to 1000 at the boundary.
fn refinement<const D: usize>(duels: &mut Duels, name: &str, nodes: usize, seconds: f64) {
    let ball = Ball::new([0.0; D], 1.0);
    let spacing = |point: [f64; D]| 1.0 + 999.0 * point.iter().map(|x| x * x).sum::<f64>().sqrt();
    let refined = Workload::new(name, ball, spacing).sized(nodes).by(LOCK_FREE);
    let uniform = Workload::new(name, ball, 1.0).sized(nodes).by(LOCK_FREE);
    duels.race(name, seconds, [("a 1000:1 refinement", refined), ("uniform h", uniform)]);
}

fn mesh(duels: &mut Duels, nodes: usize) {
    let file = MeshFile::find("stanford-bunny.obj", 70_000);
    let scale = Workload::new(&file.name, file.read(), 1.0).sized(nodes).scale;
    let with_setup = Contender::new(|| {
        let start = Instant::now();
        let workload = Workload::new(&file.name, file.read(), 1.0).scaled(scale);
        let setup = start.elapsed().as_secs_f64();
        let run = Run::of(&workload.fill(LOCK_FREE));
        Run { seconds: setup + run.seconds, ..run }
    });
    let ball = Workload::new("ball", Ball::new([0.0; 3], 1.0), 1.0).sized(nodes).by(LOCK_FREE);
    let named = [("a 70,000-face mesh with set-up", with_setup), ("a ball", ball)];
    duels.race(&file.name, 9.0, named);
}

fn formulas(duels: &mut Duels, nodes: usize) {
    let parse = |text| Formula::<2>::parse(text).expect("the formula is well formed");
    let domain = parse(CLOVER).within(named::clover2d().bounds()).expect("it is a condition");
    let built_in = clover2d().sized(nodes);
    let typed = Workload::new("typed", domain, parse(CLOVER_SPACING)).scaled(built_in.scale);
    let named = [("formulas", typed.by(LOCK_FREE)), ("built-in code", built_in.by(LOCK_FREE))];
    duels.race("clover2d", 5.0, named);
}
