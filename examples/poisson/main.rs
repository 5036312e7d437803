//! Solves a Poisson problem on the clover by RBF-FD, and shows how the error falls with h.
//!
//! `cargo run --release --features solver --example poisson -- --help`

mod condition;
mod problem;
#[path = "../rbf_fd/mod.rs"]
mod rbf_fd;
mod study;

use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;

use nodefill::files::{Axis, Batch, Plot};
use problem::Placing;
use rbf_fd::Result;
use rbf_fd::options::{self, Options};
use study::{L1, MAX, Study};

const USAGE: &str = "\
usage: poisson [options]
  --from N         the fewest nodes (1000)
  --to N           the most nodes (100000); sizes between grow by the square root of 10
  --strategy NAME  lock-free (default), locked, locked-per-candidate or sequential; repeatable
  --seeds N        fills at each size (1)
  --maximal        close the holes of each fill
  --relax N        rounds of relaxation (0)
  --plot FILE      the errors against h, as .svg or .png";

struct Settings {
    counts: Vec<usize>,
    placings: Vec<Placing>,
    seeds: u64,
    plot: Option<PathBuf>,
}

fn main() -> ExitCode {
    options::run(USAGE, settings, run)
}

fn settings(options: &mut Options) -> Result<Settings> {
    let from: usize = options.value("--from")?.unwrap_or(1000);
    let to = options.value("--to")?.unwrap_or(from.max(100_000));
    if !(100..=to).contains(&from) {
        return Err("--from must be at least 100, and no more than --to".into());
    }
    let sizes = (0..).map(|step| (from as f64 * 10f64.powf(f64::from(step) / 2.0)).round());
    let counts = sizes.take_while(|&size| size <= to as f64).map(|size| size as usize).collect();

    let (maximal, relax) = (options.flag("--maximal"), options.value("--relax")?.unwrap_or(0));
    let mut placings = Vec::new();
    while let Some(strategy) = options.value("--strategy")? {
        placings.push(Placing { strategy, maximal, relax });
    }
    if placings.is_empty() {
        placings.push(Placing { maximal, relax, ..Placing::default() });
    }
    let seeds = options.value("--seeds")?.map_or(1, NonZero::get);
    Ok(Settings { counts, placings, seeds, plot: options.value("--plot")? })
}

fn run(Settings { counts, placings, seeds, plot }: Settings) -> Result<()> {
    plot.as_ref().map(Batch::probe).transpose()?;
    let mut studies = Vec::new();
    for placing in placings {
        let study = Study::run(placing, &counts, seeds)?;
        study.print();
        studies.push(study);
    }
    Ok(plot.map_or(Ok(()), |path| convergence(&studies).save(path))?)
}

fn convergence(studies: &[Study]) -> Plot {
    let mut plot = Plot::new("Poisson problem on the clover")
        .x(Axis::log("least spacing h"))
        .y(Axis::log("relative error"));
    for (norm, figure) in [("max", MAX), ("L1", L1)] {
        for study in studies {
            plot = plot.line(format!("{norm}, {}", study.placing.strategy), study.curve(figure));
        }
    }
    let curve = studies[0].curve(L1);
    let [h0, error] = curve[0];
    plot.dashed("second order", curve.iter().map(|&[h, _]| [h, 0.3 * error * (h / h0).powi(2)]))
}

#[cfg(test)]
mod tests {
    use nodefill::Strategy;

    use super::*;

    #[test]
    fn the_error_is_of_second_order() {
        for strategy in [Strategy::Sequential, Strategy::LockFree] {
            let placing = Placing { strategy, ..Placing::default() };
            let study = Study::run(placing, &[1000, 4000, 16_000], 1).unwrap();
            for figure in [L1, MAX] {
                let (order, curve) = (study.order(figure), study.curve(figure));
                assert!((1.8..2.9).contains(&order), "{strategy}: order {order} from {curve:?}");
                assert!(curve[2][1] < 1e-3, "{strategy}: {curve:?}");
            }
        }
    }
}
