//! Steady heat conduction in the heatsink. Lengths are in cm, and temperatures in °C.
//!
//! ∇²u = 0 inside, u = 80 on the base, and u + α ∂u/∂n = 20 on the rest of the surface.

use std::array::from_fn;

use nodefill::geometry::named::heatsink3d;
use nodefill::index::Stencils;
use nodefill::{Fill, NodeSet, Over, Preset};

use crate::rbf_fd::{self, Equation, Matrix, Operator, Result, Solver};

const BASE: f64 = 80.0;
const AMBIENT: f64 = 20.0;
/// The conductivity of the metal over the coefficient of heat transfer to the air.
const ALPHA: f64 = 200.0;

pub const TOLERANCE: f64 = 1e-10;

/// About `count` nodes, and ghosts beyond the surface that the air cools.
pub fn fill(count: usize) -> Result<NodeSet<3>> {
    Ok(Fill::new(heatsink3d(), 1.0)
        .count(count)
        .preset(Preset::RbfFd)
        .ghosts_for(["surface"])
        .quadrature(true)
        .run()?)
}

/// The problem on one set of nodes, each of which is an unknown.
pub struct Problem<'a> {
    /// How many nodes are not ghosts. They come first.
    pub real: usize,
    points: &'a [[f64; 3]],
    stencils: &'a Stencils,
    equations: Vec<Equation<3>>,
}

impl<'a> Problem<'a> {
    /// A ghost is one more unknown, so its boundary node takes the Robin condition as well as the
    /// heat equation.
    pub fn new(nodes: &'a NodeSet<3>) -> Result<Self> {
        let normals = nodes.normals().ok_or("the fill has no boundary")?;
        let stencils = nodes.stencils().ok_or("the fill has no stencils")?;
        let is_base =
            |node| nodes.group(node).is_some_and(|group| nodes.group_names()[group] == "base");
        let equation = |node| match nodes.boundary_of(node) {
            Some(at) => {
                let robin =
                    Operator { gradient: normals[at].map(|x| ALPHA * x), ..Operator::VALUE };
                Equation { at, operator: robin, equals: AMBIENT }
            }
            None if is_base(node) => Equation { at: node, operator: Operator::VALUE, equals: BASE },
            None => Equation { at: node, operator: Operator::LAPLACIAN, equals: 0.0 },
        };
        let (real, points) = (nodes.len() - nodes.ghost_links().len(), nodes.positions());
        Ok(Self { real, points, stencils, equations: (0..nodes.len()).map(equation).collect() })
    }

    pub fn discretise(&self) -> (Matrix, Vec<f64>) {
        let row = |node: usize| self.equations[node].row(self.points, self.stencils);
        rbf_fd::assemble(self.points.len(), &row)
    }

    /// The heat that enters through the base, and the heat that the air takes, over the conductivity.
    pub fn heat_flows(&self, nodes: &NodeSet<3>, solution: &[f64]) -> Result<[f64; 2]> {
        let gradient = |at: usize| {
            [0, 1, 2].map(|axis| {
                let along = Operator {
                    value: 0.0,
                    gradient: from_fn(|own| f64::from(own == axis)),
                    laplacian: 0.0,
                };
                let terms = rbf_fd::terms(self.points, self.stencils.of(at), along);
                terms.iter().map(|&(node, weight)| weight * solution[node as usize]).sum()
            })
        };
        let to_air = |node: usize| (solution[node] - AMBIENT) / ALPHA;
        Ok([
            nodes.flux(Over::Group("base"), gradient)?,
            nodes.integrate(Over::Group("surface"), to_air)?,
        ])
    }

    /// The relative L1 and L∞ errors when the same equations have the manufactured solution's data.
    pub fn verify(&self, solver: &Solver) -> Result<[f64; 2]> {
        let data =
            |equation: &Equation<3>| manufactured(equation.operator, self.points[equation.at]);
        let right: Vec<f64> = self.equations.iter().map(data).collect();
        let (solution, _) = solver.solve(&right, TOLERANCE)?;
        let pair = |node: usize| [solution[node], manufactured(Operator::VALUE, self.points[node])];
        Ok(rbf_fd::relative_errors((0..self.real).map(pair)))
    }
}

/// The manufactured solution is the sine of this times the position, plus a phase.
const WAVE: [f64; 3] = [0.5, 0.4, 0.3];

/// What `operator` gives for the manufactured solution at `point`.
fn manufactured(operator: Operator<3>, point: [f64; 3]) -> f64 {
    let along_wave = |vector: [f64; 3]| (0..3).map(|axis| WAVE[axis] * vector[axis]).sum::<f64>();
    let (sine, cosine) = (along_wave(point) + 1.0).sin_cos();
    (operator.value - operator.laplacian * along_wave(WAVE)) * sine
        + along_wave(operator.gradient) * cosine
}
