//! Times typed formulas against compiled code, and the reading of geometry files.
//!
//! `cargo bench --bench inputs -- [FILE]...`

use std::hint::black_box;
use std::time::Instant;

use nodefill::{Cuboid, Domain, Formula, Region, Spacing, files};

const INSIDE: &str = "sqrt(x^2+y^2) < 1.5 - cos(3*(atan2(y,x)-pi/6))^3";
const SPACING: &str = "1 + 4*cos(3*atan2(y,x))^2*tanh(sqrt(x^2+y^2))";
const REACH: f64 = 2.6;

fn inside([x, y]: [f64; 2]) -> bool {
    let radius = (x * x + y * y).sqrt();
    let sine = y / radius;
    radius < 1.5 - (sine * (3.0 - 4.0 * sine * sine)).powi(3)
}

fn spacing([x, y]: [f64; 2]) -> f64 {
    let radius = (x * x + y * y).sqrt();
    let cosine = x / radius;
    1.0 + 4.0 * (cosine * (4.0 * cosine * cosine - 3.0)).powi(2) * radius.tanh()
}

/// The least time of several runs, in seconds.
fn best_time<T>(work: impl Fn() -> T) -> f64 {
    let time = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..100).map(time).fold(f64::INFINITY, f64::min)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let steps = || (0..200).map(|step| REACH * (f64::from(step) / 100.0 - 0.995));
    let grid = steps().flat_map(|x| steps().map(move |y| [x, y]));
    let points: Vec<[f64; 2]> = grid.filter(|&point| inside(point)).collect();
    let per_point = |seconds: f64| 1e9 * seconds / points.len() as f64;
    let report = |name: &str, domain: &dyn Domain<2>, h: &dyn Spacing<2>| {
        let (domain, h) = black_box((domain, h));
        let test = per_point(best_time(|| points.iter().filter(|&&p| domain.contains(p)).count()));
        let h = per_point(best_time(|| points.iter().map(|&p| h.at(p)).sum::<f64>()));
        println!("clover, {name}: {test:.1} ns an inside test, {h:.1} ns a spacing");
    };
    let typed = || Formula::parse(INSIDE)?.within(Cuboid::new([-REACH; 2], [REACH; 2]));
    report("compiled", &Region::new([-REACH; 2], [REACH; 2], inside), &spacing);
    report("typed", &typed()?, &Formula::parse(SPACING)?);
    println!("setting up the typed domain: {:.2} ms", 1e3 * best_time(typed));

    // Other arguments are for the other benchmarks that `cargo bench` runs.
    for path in std::env::args().skip(1).filter(|argument| argument.contains('.')) {
        files::read_geometry(&path)?;
        let seconds = best_time(|| files::read_geometry(&path));
        println!("{path}: {:.1} ms to read and set up", 1e3 * seconds);
    }
    Ok(())
}
