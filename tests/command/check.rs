//! `nodefill check`.

use crate::workspace::Workspace;

const SQUARE: &str = "--domain box:0,0:1,1 --spacing 0.1";

/// An 11 by 11 grid on the unit square, as another tool might write it.
fn grid(keep: impl Fn(i32, i32) -> bool) -> String {
    let all = (0..=10).flat_map(|i| (0..=10).map(move |j| (i, j))).filter(|&(i, j)| keep(i, j));
    all.map(|(i, j)| format!("{}\t{}\r\n", f64::from(i) / 10.0, f64::from(j) / 10.0)).collect()
}

#[test]
fn the_figures_of_a_grid_are_the_known_ones() {
    let here = Workspace::new();
    here.write("grid.txt", &grid(|_, _| true));
    let printed = here.run(&format!("check grid.txt {SQUARE} --report q.json --plot q.svg"));
    assert!(printed.stdout.contains("all promises hold") && printed.stdout.contains("0.707"));
    let report = here.json("q.json");
    assert_eq!((&report["nodes"], &report["promises_hold"]), (&121.into(), &true.into()));
    assert!((report["separation"].as_f64().unwrap() - 1.0).abs() < 1e-9);
    assert!((report["gap"].as_f64().unwrap() - 0.5f64.sqrt()).abs() < 1e-3);
    assert!(here.text("q.svg").contains("distance / h"));
}

#[test]
fn each_broken_promise_fails_and_is_still_reported() {
    let here = Workspace::new();
    for nodes in [
        grid(|_, _| true) + "1.2\t0.5\n",
        grid(|_, _| true) + "0.55\t0.55\n",
        grid(|i, j| (i - 5).abs() > 1 || (j - 5).abs() > 1),
    ] {
        here.write("grid.txt", &nodes);
        let printed = here.exits(1, &format!("check grid.txt {SQUARE} --report q.json"));
        let report = here.json("q.json");
        let [breach] = &report["breaches"].as_array().unwrap()[..] else { panic!("{report}") };
        assert!(printed.stderr.contains(breach.as_str().unwrap()));
    }
}

#[test]
fn inside_restricts_the_domain() {
    let here = Workspace::new();
    here.write("half.txt", &grid(|i, _| i <= 5));
    here.exits(1, &format!("check half.txt {SQUARE}"));
    here.run(&format!("check half.txt {SQUARE} --inside 'x <= 0.5'"));
}

#[test]
fn every_format_is_read_back_and_knows_its_scale_if_it_has_h() {
    let here = Workspace::new();
    here.run("fill --domain clover2d --count 2000 --ghosts --out a.csv --out a.npz --out a.vtu");
    for name in ["a.csv", "a.npz", "a.vtu"] {
        here.run(&format!("check {name} --domain clover2d"));
    }
    let printed = here.exits(1, "check a.csv --domain clover2d --scale 0.5");
    assert!(printed.stderr.contains("times the spacing, but the check is at scale 0.5"));
    here.run("fill --domain clover2d --scale 0.05 --out a.npy");
    here.run("check a.npy --domain clover2d --scale 0.05");
}
