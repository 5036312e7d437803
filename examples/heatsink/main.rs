//! Finds the temperature in a heatsink by RBF-FD, and shows what share of the time each step takes.
//!
//! `cargo run --release --features solver --example heatsink -- --help`

mod problem;
#[path = "../rbf_fd/mod.rs"]
mod rbf_fd;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use nodefill::Report;
use nodefill::files::{Batch, NodeFile, Picture};
use problem::{Problem, TOLERANCE};
use rbf_fd::options::{self, Options};
use rbf_fd::{Result, Solver};

const USAGE: &str = "\
usage: heatsink [options]
  --count N       nodes, without ghosts (30000)
  --vtu FILE      the nodes with their temperature (heatsink.vtu)
  --picture FILE  a picture of it, as .png or .svg (heatsink.png)";

struct Settings {
    count: usize,
    vtu: PathBuf,
    picture: PathBuf,
}

/// The steps of the solution, with the time that each took.
struct Steps(Vec<(&'static str, Duration)>);

impl Steps {
    fn of_fill(report: &Report) -> Self {
        let phases = report.phases;
        let interior =
            report.total.saturating_sub(phases.estimate + phases.boundary + phases.finish);
        Self(vec![
            ("finding h for the count", phases.estimate),
            ("boundary nodes", phases.boundary),
            ("interior nodes", interior),
            ("ghosts, stencils and quadrature", phases.finish),
        ])
    }

    fn time<T>(&mut self, name: &'static str, step: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = step();
        self.0.push((name, start.elapsed()));
        result
    }

    fn print(&self) {
        let total: Duration = self.0.iter().map(|&(_, time)| time).sum();
        println!("| step | seconds | share |\n|---|--:|--:|");
        for (name, time) in self.0.iter().chain([&("all", total)]) {
            let share = 100.0 * time.div_duration_f64(total);
            println!("| {name} | {:.3} | {share:.1}% |", time.as_secs_f64());
        }
    }
}

fn main() -> ExitCode {
    options::run(USAGE, settings, run)
}

fn settings(options: &mut Options) -> Result<Settings> {
    Ok(Settings {
        count: options.value("--count")?.unwrap_or(30_000),
        vtu: options.value("--vtu")?.unwrap_or("heatsink.vtu".into()),
        picture: options.value("--picture")?.unwrap_or("heatsink.png".into()),
    })
}

fn run(Settings { count, vtu, picture }: Settings) -> Result<()> {
    Batch::probe(&vtu)?;
    Batch::probe(&picture)?;
    let nodes = problem::fill(count)?;
    let mut steps = Steps::of_fill(nodes.report());
    let problem = Problem::new(&nodes)?;
    let (matrix, right) = steps.time("weights", || problem.discretise());
    let solver = steps.time("preconditioner", || Solver::new(&matrix))?;
    let (mut temperature, iterations) = steps.time("solve", || solver.solve(&right, TOLERANCE))?;
    let [heat_in, heat_out] = problem.heat_flows(&nodes, &temperature)?;
    temperature.truncate(problem.real);

    let [l1, max] = problem.verify(&solver)?;
    let (real, ghosts) = (problem.real, nodes.ghost_links().len());
    let (h, [coolest, _]) = (nodes.report().scale, range(&temperature));
    println!("| nodes | ghosts | h in cm | iterations | coolest | L1 error | L∞ error |");
    println!("|--:|--:|--:|--:|--:|--:|--:|");
    println!(
        "| {real} | {ghosts} | {h:.3} | {iterations} | {coolest:.2} °C | {l1:.1e} | {max:.1e} |"
    );
    println!("\nThe errors are those of a manufactured solution on the same nodes.\n");
    println!(
        "Over the conductivity, {heat_in:.2} K cm of heat enter the base and {heat_out:.2} leave to the air.\n"
    );
    steps.print();

    // In the files, a ghost has the temperature of its boundary node.
    for link in nodes.ghost_links() {
        temperature.push(temperature[link.boundary as usize]);
    }
    let mut batch = Batch::new();
    NodeFile::new(&nodes).field("temperature", &temperature).stage(&mut batch, &vtu)?;
    let view = Picture::new(&nodes).field("T in °C", &temperature).cut_away(false).width(1200);
    view.stage(&mut batch, &picture)?;
    batch.commit()?;
    eprintln!("wrote {} and {}", vtu.display(), picture.display());
    Ok(())
}

fn range(values: &[f64]) -> [f64; 2] {
    [f64::min, f64::max].map(|pick| values.iter().copied().fold(f64::NAN, pick))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solution_matches_a_manufactured_one_and_the_theory_of_fins() {
        let nodes = problem::fill(12_000).unwrap();
        let problem = Problem::new(&nodes).unwrap();
        let (matrix, right) = problem.discretise();
        let solver = Solver::new(&matrix).unwrap();
        let [l1, max] = problem.verify(&solver).unwrap();
        assert!(l1 < 1.5e-2 && max < 3e-2, "{l1} and {max}");

        // A thin fin cools as 1 / cosh(mL), with m² = perimeter / (α × section). Its length is 4,
        // and up to 5.2 with the plate and the tip's own face.
        let m = (2.0 * (0.7 + 4.0) / (200.0 * 0.7 * 4.0f64)).sqrt();
        let [least, most] = [5.2, 4.0].map(|length| 20.0 + 60.0 / (m * length).cosh());
        let temperature = solver.solve(&right, TOLERANCE).unwrap().0;
        let [heat_in, heat_out] = problem.heat_flows(&nodes, &temperature).unwrap();
        // The gradient at the base converges only at the first order.
        assert!(
            (74.0..77.0).contains(&heat_out) && (0.7..1.0).contains(&(heat_in / heat_out)),
            "{heat_in} in and {heat_out} out"
        );
        let [tip, hottest] = range(&temperature[..problem.real]);
        // An interior node can lie almost on the base, where its own error takes it a little above.
        assert!(
            (79.999_999..80.05).contains(&hottest),
            "nothing is hotter than the base, but {hottest}"
        );
        assert!((least..most).contains(&tip), "{tip} is not from {least} to {most}");
    }
}
