//! Every flag of release ef64946 is still taken, and what it wrote is still written.

use crate::reports::assert_report_extends;
use crate::workspace::Workspace;

const PROBLEM: &str = "--domain box:0,0:1,1 --inside 'x+y < 1.7' --spacing 0.2 --grade 0.1,0.5 \
                       --grade-from xmin --scale 0.9";
const METHOD: &str = "--start 0.5,0.5 --start-file start.csv --existing existing.csv --boundary \
                      --maximal --cells 2 --candidates 14 --seed 3 --reproducible --portable \
                      --max-nodes 1e4";

fn workspace() -> Workspace {
    let here = Workspace::new();
    here.write("start.csv", "0.2,0.8\n");
    here.write("existing.csv", "0.8,0.2\n");
    here
}

#[test]
fn fill_and_check_take_their_flags_and_report_their_fields() {
    let here = workspace();
    here.run(&format!(
        "fill {PROBLEM} {METHOD} --ghosts-for xmin --relax 1 --stencil 5 --parts 2 --threads 2 \
         --strategy lock-free --buckets rtree --colour part --no-cut-away --width 300 \
         --out a.csv --out a.npy --out a.npz --out a.vtu --out a.png --out a.svg --report fill.json"
    ));
    assert_report_extends(&here, "ef64946", "fill.json");
    assert!(here.text("a.csv").starts_with("x,y,h,kind,nx,ny,group,part"));
    let has =
        |file, name: String| here.bytes(file).windows(name.len()).any(|w| w == name.as_bytes());
    let arrays = "positions h kind kind_names normals group group_names boundary_of stencils part \
                  part_offsets halos halo_offsets";
    for name in arrays.split(' ') {
        assert!(has("a.npz", format!("{name}.npy")), "{name}");
    }
    for name in "h kind normals group boundary_of part cell thread xmin".split(' ') {
        assert!(has("a.vtu", format!("Name=\"{name}\"")), "{name}");
    }

    here.run(&format!("check a.npz {PROBLEM} --threads 1 --out a.svg --report check.json"));
    here.run(&format!("check a.vtu {PROBLEM} --plot a.png"));
    assert_report_extends(&here, "ef64946", "check.json");
}

#[test]
fn the_other_values_of_flags_are_taken() {
    let here = workspace();
    for flags in [
        "--surface-only --color h --strategy sequential",
        "--ghosts --colour kind --strategy locked --buckets grid",
        "--boundary --colour group",
        "--colour cell",
        "--colour thread",
    ] {
        here.run(&format!("fill --domain ball:0,0:1 --count 50 --out a.svg {flags}"));
    }
    for domain in "clover2d clover3d maze2d maze3d heatsink2d heatsink3d bunny2d".split(' ') {
        here.run(&format!("fill --domain {domain} --count 100 --out a.npy"));
    }
}

#[test]
fn compare_takes_its_flags_and_reports_its_fields() {
    let here = workspace();
    here.run(&format!(
        "compare {PROBLEM} {METHOD} --strategy sequential,lock-free --buckets grid,rtree \
         --threads 1,2 --repeats 1 --out a.svg --report compare.json"
    ));
    assert_report_extends(&here, "ef64946", "compare.json");
    here.run("compare --domain ball:0,0:1 --count 100 --repeats 1 --plot a.png");
}
