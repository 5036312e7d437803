//! ∇²u = f on the clover, with u = sin(πx/3) sin(πy/3) as the solution and on the boundary.

use std::f64::consts::PI;

use nodefill::geometry::named::clover2d;
use nodefill::{Domain, Fill, Kind, NodeSet, Preset, Strategy};

use crate::condition;
use crate::rbf_fd::{self, Equation, Operator, Result, Solver};

/// A small fill would run on one thread by default, and then the strategies could not differ.
const THREADS: usize = 4;
const CELLS: usize = 32;
/// The error is measured on a grid with this many points along each side of the bounds.
const GRID: u32 = 200;
/// The solution is interpolated there from this many nodes.
const INTERPOLATION: usize = 15;

/// How the nodes are placed.
#[derive(Clone, Copy, Default)]
pub struct Placing {
    pub strategy: Strategy,
    pub maximal: bool,
    pub relax: usize,
}

/// The figures of one solution.
pub struct Outcome {
    pub nodes: usize,
    /// The least spacing.
    pub h: f64,
    /// Relative, in the L1 and L∞ norms.
    pub errors: [f64; 2],
    pub condition: f64,
    pub iterations: usize,
}

fn exact([x, y]: [f64; 2]) -> f64 {
    (PI * x / 3.0).sin() * (PI * y / 3.0).sin()
}

/// Solves the problem on about `count` nodes.
pub fn solve(count: usize, placing: Placing, seed: u64) -> Result<Outcome> {
    let clover = clover2d();
    let mut fill = Fill::new(&clover, clover.spacing());
    if placing.strategy != Strategy::Sequential {
        fill = fill.threads(THREADS).cells(CELLS);
    }
    let nodes = fill
        .count(count)
        .strategy(placing.strategy)
        .seed(seed)
        .preset(Preset::RbfFd)
        .maximal(placing.maximal)
        .relax(placing.relax)
        .run()?;

    let stencils = nodes.stencils().ok_or("the fill has no stencils")?;
    let (matrix, right) = rbf_fd::assemble(nodes.len(), &|node| {
        // A ghost is one more unknown, so its boundary node takes the PDE as well as its value.
        let at = nodes.boundary_of(node).unwrap_or(node);
        let u = exact(nodes.positions()[at]);
        let equation = match nodes.kind(node) {
            Kind::Boundary => Equation { at, operator: Operator::VALUE, equals: u },
            _ => Equation { at, operator: Operator::LAPLACIAN, equals: -2.0 / 9.0 * PI * PI * u },
        };
        equation.row(nodes.positions(), stencils)
    });
    let solver = Solver::new(&matrix)?;
    let (solution, iterations) = solver.solve(&right, 1e-11)?;

    Ok(Outcome {
        nodes: nodes.len() - nodes.ghost_links().len(),
        h: nodes.report().scale,
        errors: errors_on_grid(&clover, &nodes, &solution),
        condition: condition::estimate(&matrix, &solver)?,
        iterations,
    })
}

/// The errors at the points of a uniform grid, to which the solution is interpolated.
fn errors_on_grid(domain: &dyn Domain<2>, nodes: &NodeSet<2>, solution: &[f64]) -> [f64; 2] {
    let (lo, hi) = (domain.bounds().lo(), domain.bounds().hi());
    let along = |axis: usize, step| {
        lo[axis] + (hi[axis] - lo[axis]) * (f64::from(step) + 0.5) / f64::from(GRID)
    };
    let grid = (0..GRID).flat_map(|i| (0..GRID).map(move |j| [along(0, i), along(1, j)]));
    let (tree, mut near) = (nodes.tree(), Vec::new());
    rbf_fd::relative_errors(grid.filter(|&point| domain.contains(point)).map(|point| {
        tree.k_nearest(point, INTERPOLATION, &mut near);
        let stencil: Vec<_> = near.iter().map(|near| nodes.positions()[near.node]).collect();
        let weights = rbf_fd::weights(&stencil, point, Operator::VALUE);
        let value = near.iter().zip(weights).map(|(near, weight)| weight * solution[near.node]);
        [value.sum(), exact(point)]
    }))
}
