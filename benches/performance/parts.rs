//! Times what serves a CAD part: weights for integrals, and a spacing that follows the shape.

use std::time::Instant;

use nodefill::spacing::Resolution;
use nodefill::{Ball, Cuboid, Cylinder, Domain, Fill, Preset, Shape};

use crate::duel::Duels;
use crate::meshes::MeshFile;
use crate::race::{Contender, Effort, Run};
use crate::section::Section;
use crate::workload::{MILLION, THREADS, unit_box};

pub fn weights(effort: Effort) -> Section {
    let (mut duels, mesh) = (Duels::new(effort), MeshFile::find("fandisk.obj", 13_000));
    let mut race = |name: &str, domain: &dyn Domain<3>| {
        let fill = || Fill::new(domain, 1.0).threads(THREADS).preset(Preset::RbfFd);
        let scale =
            fill().count(effort.nodes(MILLION)).run().expect("it can be filled").report().scale;
        let with = |weights| {
            Contender::new(move || {
                Run::of(&fill().scale(scale).quadrature(weights).run().expect("so it can again"))
            })
        };
        duels.race(
            name,
            20.0,
            [("the preset and weights", with(true)), ("the preset", with(false))],
        );
    };
    race(&mesh.name, &mesh.read());
    race("unit ball", &Ball::new([0.0; 3], 1.0));
    duels.finish()
}

pub fn resolution(effort: Effort) -> Section {
    let (fin, bore) = (
        Cuboid::new([1.0, 0.25, 0.49], [1.6, 0.75, 0.51]),
        Cylinder::new([0.5, 0.5, -1.0], [0.5, 0.5, 2.0], 0.03),
    );
    let (mut duels, part) = (Duels::new(effort), unit_box().union(fin).difference(bore));
    for (name, preset, scale) in [
        ("boundary nodes", None, 1.0),
        ("the preset", Some(Preset::RbfFd), 1.0),
        ("the preset, at scale 0.4", Some(Preset::RbfFd), 0.4),
    ] {
        let scale = scale * (MILLION as f64 / effort.nodes(MILLION) as f64).cbrt().min(2.0);
        let run = |fill: Fill<'_, 3>| {
            let fill = preset.into_iter().fold(fill, Fill::preset);
            Run::of(
                &fill.boundary(true).threads(THREADS).scale(scale).run().expect("it can be filled"),
            )
        };
        let following = Contender::new(|| {
            let start = Instant::now();
            let spacing = Resolution::new().per_circle(12.0).across(3.0).spacing(&part, 0.1);
            let (measuring, own) =
                (start.elapsed(), run(Fill::new(part, spacing.expect("it can be measured"))));
            Run { seconds: own.seconds + measuring.as_secs_f64(), ..own }
        });
        duels.race(
            name,
            8.0,
            [
                ("following the shape", following),
                ("uniform", Contender::new(|| run(Fill::new(part, 0.028)))),
            ],
        );
    }
    duels.finish()
}
