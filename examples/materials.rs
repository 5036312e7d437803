//! Solves steady conduction through two materials by RBF-FD, and shows how the error falls with h.
//!
//! `cargo run --release --features solver --example materials -- --help`
//!
//! A round core lies in a square that conducts less well. ∇·(k ∇u) = f holds in each, u is given on the
//! boundary, and the flux k ∂u/∂n is continuous across the interface.

#[allow(dead_code, unused_imports, reason = "the other examples use the rest")]
mod rbf_fd;

use std::process::ExitCode;

use faer::MatMut;
use faer::linalg::solvers::Solve;
use nodefill::{Ball, Cuboid, Fill, Kind, NodeSet, Preset};
use rbf_fd::options;
use rbf_fd::{Equation, Operator, Result, Row};

const USAGE: &str = "\
usage: materials [options]
  --steps N  how often h is halved, from 0.08 (3)";

const RADIUS: f64 = 0.5;
/// The conductivity of the core, over that of the rest.
const CORE: f64 = 10.0;

fn main() -> ExitCode {
    options::run(USAGE, |options| Ok(options.value("--steps")?.unwrap_or(3)), run)
}

fn run(steps: i32) -> Result<()> {
    println!("| h | nodes | on the interface | L1 error | L∞ error |\n|--:|--:|--:|--:|--:|");
    for h in (0..=steps).map(|step| 0.08 / 2f64.powi(step)) {
        let nodes = fill(h, 0)?;
        let on_interface = (0..nodes.len()).filter(|&node| nodes.kind(node) == Kind::Interface);
        let [l1, max] = errors(&nodes)?;
        println!("| {h} | {} | {} | {l1:.1e} | {max:.1e} |", nodes.len(), on_interface.count());
    }
    Ok(())
}

fn fill(h: f64, seed: u64) -> Result<NodeSet<2>> {
    let fill =
        Fill::new(Cuboid::new([-1.0; 2], [1.0; 2]), h).region("core", Ball::new([0.0; 2], RADIUS));
    // Where the value is given, a boundary node needs no ghost.
    Ok(fill.preset(Preset::RbfFd).ghosts(false).seed(seed).reproducible(true).run()?)
}

/// A uniform flux along x that the core bends, and the warmth of a source of f = -16 r².
fn exact([x, y]: [f64; 2]) -> f64 {
    let (squared, rim) = (x * x + y * y, RADIUS * RADIUS);
    let (bend, warmth) = ((CORE - 1.0) / (CORE + 1.0), rim * rim - squared * squared);
    if squared < rim {
        x * (1.0 - bend) + warmth / CORE
    } else {
        x * (1.0 - bend * rim / squared) + warmth
    }
}

/// The relative L1 and L∞ errors of the solution on `nodes`.
fn errors(nodes: &NodeSet<2>) -> Result<[f64; 2]> {
    let (points, normals) = (nodes.positions(), nodes.normals().ok_or("the fill has no boundary")?);
    let stencils = nodes.stencils().ok_or("the fill has no stencils")?;
    let conductivity = |region: Option<usize>| match region {
        Some(region) if nodes.region_names()[region] == "core" => CORE,
        _ => 1.0,
    };
    let (matrix, right) = rbf_fd::assemble(nodes.len(), &|at| {
        let ([x, y], own) = (points[at], conductivity(nodes.region(at)));
        if let Some(other_stencil) = nodes.other_stencil(at) {
            // Each side's flux comes from a stencil on that side.
            let flux = |stencil, k: f64| {
                let operator =
                    Operator { value: 0.0, gradient: normals[at].map(|x| k * x), laplacian: 0.0 };
                rbf_fd::terms(points, stencil, operator)
            };
            let other = conductivity(nodes.other_region(at));
            return Row {
                terms: [flux(stencils.of(at), own), flux(other_stencil, -other)].concat(),
                equals: 0.0,
            };
        }
        let equation = match nodes.kind(at) {
            Kind::Boundary => Equation { at, operator: Operator::VALUE, equals: exact([x, y]) },
            _ => Equation {
                at,
                operator: Operator::LAPLACIAN,
                equals: -16.0 * (x * x + y * y) / own,
            },
        };
        equation.row(points, stencils)
    });
    // The flux rows have a weak diagonal, on which the other examples' iteration can stall.
    let mut solution = right;
    matrix.sp_lu()?.solve_in_place(MatMut::from_column_major_slice_mut(
        &mut solution,
        nodes.len(),
        1,
    ));
    Ok(rbf_fd::relative_errors(solution.iter().zip(points).map(|(&u, &point)| [u, exact(point)])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_falls_nearly_as_the_square_of_h() {
        // The errors of single fills scatter by a factor of 2.
        let [coarse, fine] = [0.04, 0.01].map(|h| {
            let all = [0, 1, 2, 3, 4].map(|seed| errors(&fill(h, seed).unwrap()).unwrap());
            [0, 1].map(|norm| all.iter().map(|errors| errors[norm]).sum::<f64>() / 5.0)
        });
        for (coarse, fine) in coarse.into_iter().zip(fine) {
            assert!(fine < 1e-3 && coarse / fine > 4f64.powf(1.5), "{coarse} and {fine}");
        }
    }
}
