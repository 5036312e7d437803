//! Steady heat conduction in the heatsink. Lengths are in cm, and temperatures in °C.
//!
//! ∇²u = 0 inside, u = 80 on the base, and u + α ∂u/∂n = 20 on the rest of the surface.

use nodefill::geometry::named::heatsink3d;
use nodefill::index::{KdTree, Stencils};
use nodefill::nodes::GhostLink;
use nodefill::{Fill, NodeSet};

use crate::rbf_fd::{self, Equation, Matrix, Operator, Result, Solver};

const BASE: f64 = 80.0;
const AMBIENT: f64 = 20.0;
/// The conductivity of the metal over the coefficient of heat transfer to the air.
const ALPHA: f64 = 200.0;

const STENCIL: usize = 35;
/// The least distance between two ghosts that are used, in spacings.
const GHOST_DISTANCE: f64 = 0.8;
pub const TOLERANCE: f64 = 1e-10;

/// About `count` nodes, and ghosts beyond the surface that the air cools.
pub fn fill(count: usize) -> Result<NodeSet<3>> {
    Ok(Fill::new(heatsink3d(), 1.0).count(count).ghosts_for(["surface"]).run()?)
}

/// The problem on one set of nodes. Its unknowns are the real nodes, and then the ghosts in use.
pub struct Problem {
    /// How many nodes are not ghosts.
    pub real: usize,
    pub points: Vec<[f64; 3]>,
    stencils: Stencils,
    equations: Vec<Equation<3>>,
}

impl Problem {
    /// A ghost is one more unknown, so its boundary node takes the Robin condition as well as the
    /// heat equation.
    pub fn new(nodes: &NodeSet<3>) -> Result<Self> {
        let normals = nodes.normals().ok_or("the fill has no boundary")?;
        let real = nodes.len() - nodes.ghost_links().len();
        let mut points = nodes.positions()[..real].to_vec();
        let of_real = |at| match nodes.group(at).map(|group| nodes.group_names()[group].as_str()) {
            Some("base") => Equation { at, operator: Operator::VALUE, equals: BASE },
            _ => Equation { at, operator: Operator::LAPLACIAN, equals: 0.0 },
        };
        let mut equations: Vec<_> = (0..real).map(of_real).collect();
        for link in uncrowded_ghosts(nodes)? {
            let at = link.boundary as usize;
            let robin = Operator { gradient: normals[at].map(|x| ALPHA * x), ..Operator::VALUE };
            points.push(nodes.positions()[link.ghost as usize]);
            equations.push(Equation { at, operator: robin, equals: AMBIENT });
        }
        let threads = std::thread::available_parallelism()?.get();
        let stencils = KdTree::new(&points)?.stencils(STENCIL, threads)?;
        Ok(Self { real, points, stencils, equations })
    }

    pub fn discretise(&self) -> Result<(Matrix, Vec<f64>)> {
        rbf_fd::discretise(&self.points, &self.stencils, &|unknown| self.equations[unknown])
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

/// The ghosts that keep their distance from all that were taken before them.
///
/// In a concave corner the ghosts of two faces crowd together. Their equations would be nearly the
/// same, and the temperature there wrong by tens of degrees.
fn uncrowded_ghosts(nodes: &NodeSet<3>) -> Result<Vec<GhostLink>> {
    let links = nodes.ghost_links();
    let points: Vec<_> = links.iter().map(|link| nodes.positions()[link.ghost as usize]).collect();
    let (tree, reach) = (KdTree::new(&points)?, GHOST_DISTANCE * nodes.report().scale);
    let (mut crowded, mut taken) = (vec![false; links.len()], Vec::new());
    for (ghost, &point) in points.iter().enumerate() {
        if !crowded[ghost] {
            taken.push(links[ghost]);
            tree.for_each_within(point, reach, |near| crowded[near.node] = true);
        }
    }
    Ok(taken)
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
