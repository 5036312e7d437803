//! Wrong calls exit with 2 and failed jobs with 1, each with its cause and with no file written.

use crate::workspace::Workspace;

#[test]
fn wrong_calls() {
    let here = Workspace::new();
    here.write("space.csv", "x,y,z,h\n0.5,0.5,0.5,0.1\n");
    for (flags, cause) in [
        ("", "--domain"),
        ("--domain clover4d", "unknown domain"),
        ("--domain part.geo", "`gmsh part.geo -3"),
        ("--domain part.3mf", "unknown domain"),
        ("--domain box:0,0", "box:CORNER:CORNER"),
        ("--domain box:0,0:1,1,1", "mismatched dimensions"),
        ("--domain box:0,0:1,inf", "not a finite number"),
        ("--domain ball:0,0:one", "not a finite number"),
        ("--domain ball:0,0,0,0,0,0,0:1", "1 to 6"),
        ("--domain clover2d --scale 0.1 --count 100", "cannot be used with"),
        ("--domain clover2d --scale -1", "positive"),
        ("--domain clover2d --scale nan", "finite"),
        ("--domain clover2d --count 0", "whole number"),
        ("--domain clover2d --count 1.5", "whole number"),
        ("--domain clover2d --threads 0", "whole number"),
        ("--domain clover2d --strategy fast", "lock-free"),
        ("--domain clover2d --buckets tree", "rtree"),
        ("--domain clover2d --start 0,0,0", "mismatched dimensions"),
        ("--domain clover2d --existing space.csv", "mismatched dimensions"),
        ("--domain clover2d --spacing space.csv", "mismatched dimensions"),
        ("--domain clover2d --spacing 1+z", "mismatched dimensions"),
        ("--domain clover2d --spacing sinn(x)", "--spacing"),
        ("--domain clover2d --inside x<", "--inside"),
        ("--domain clover2d --inside x+y", "--inside"),
        ("--domain box:0,0:1,1 --ghosts-for lid", "lid"),
        ("--domain clover2d --out a.png --colour part", "--parts"),
        ("--domain clover2d --out a.png --colour group", "--boundary"),
    ] {
        here.refuses(2, &format!("fill --out a.csv {flags}"), cause);
    }
    here.refuses(2, "fill --domain clover2d", "--out");
    here.refuses(2, "check space.csv --domain clover2d", "mismatched dimensions");
    here.refuses(2, "compare --domain clover2d --out a.csv", "unknown file extension");
    here.refuses(2, "", "Usage");
}

#[test]
fn failed_jobs() {
    let here = Workspace::new();
    here.write("cut.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n");
    for (flags, cause) in [
        ("--domain missing.stl", "missing.stl"),
        ("--domain cut.obj", "line 4"),
        ("--domain box:0,0:1,1 --spacing -0.1", "must be positive"),
        ("--domain box:0,0:1,1 --spacing 0.1 --start 2,2", "outside"),
        ("--domain box:0,0:1,1 --spacing 0.1 --inside x>2", "empty"),
        ("--domain box:0,0:1,1 --spacing 1e-6", "max-nodes"),
        ("--domain box:0,0:1,1 --spacing 0.01 --max-nodes 100", "max-nodes"),
    ] {
        here.refuses(1, &format!("fill --out a.csv {flags}"), cause);
    }
}

#[test]
fn what_ranks_would_each_write_is_refused_under_a_launcher() {
    let here = Workspace::new();
    let square = "--domain box:0,0:1,1 --spacing 0.1";
    here.run(&format!("fill {square} --out a.csv"));
    let launched = |variables: [(&str, &str); 2], line: &str| {
        let output = here.command(&format!("{line} {square}")).envs(variables).output().unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    };
    for [rank, size] in [
        ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
        ["PMI_RANK", "PMI_SIZE"],
        ["PMIX_RANK", "SLURM_STEP_NUM_TASKS"],
    ] {
        for line in ["fill --out b.csv", "check a.csv --report b.json"] {
            let (code, message) = launched([(rank, "0"), (size, "4")], line);
            assert!(code == Some(2) && message.contains("all 4 ranks") && message.contains(size));
        }
        assert_eq!(launched([(rank, "0"), (size, "4")], "check a.csv").0, Some(0));
        assert_eq!(launched([(rank, "0"), (size, "1")], "fill --out a.csv").0, Some(0));
    }
    // Slurm without MPI runs tasks that have nothing to do with each other.
    let tasks = [("SLURM_PROCID", "1"), ("SLURM_STEP_NUM_TASKS", "4")];
    assert_eq!(launched(tasks, "fill --out a.csv").0, Some(0));
    assert_eq!(here.files(), ["a.csv"]);
}

#[test]
#[cfg(not(feature = "mpi"))]
fn a_build_without_mpi_says_how_to_get_it() {
    Workspace::new().refuses(
        2,
        "fill --domain clover2d --distributed --out a.npz",
        "--features mpi",
    );
}
