//! `nodefill compare`.

use crate::workspace::Workspace;

#[test]
fn every_combination_is_timed_checked_and_plotted() {
    let here = Workspace::new();
    let printed = here.run(
        "compare --domain box:0,0:1,1 --count 300 --threads 3,1,3 --repeats 3 --out a.svg --report r.json",
    );
    assert!(printed.stdout.contains("all promises hold"));
    assert_eq!(printed.stdout.lines().filter(|line| line.contains('±')).count(), 14);
    assert!(here.text("a.svg").contains("lock-free, rtree"));

    let report = here.json("r.json");
    let results = report["results"].as_array().unwrap();
    let threads: Vec<_> = results.iter().map(|row| row["threads"].as_u64().unwrap()).collect();
    assert_eq!(threads, [1, 1, 3, 1, 3, 1, 3].repeat(2));
    for row in results {
        let runs = row["runs"].as_array().unwrap();
        let mut seconds: Vec<_> =
            runs.iter().map(|run| run["fill_seconds"].as_f64().unwrap()).collect();
        seconds.sort_by(f64::total_cmp);
        let summary = ["min_seconds", "median_seconds", "max_seconds"];
        assert_eq!(seconds, summary.map(|name| row[name].as_f64().unwrap()));
        assert!(runs.iter().all(|run| run["scale"] == report["scale"]));
        assert!(row["strategy"] != "sequential" || row["speed_up"] == 1.0);
    }
}

#[test]
fn the_users_own_nodes_break_no_promise() {
    let here = Workspace::new();
    here.write("outside.csv", "x,y\n2,2\n0.5,0.5\n0.5,0.51\n");
    let line = "compare --domain box:0,0:1,1 --spacing 0.1 --existing outside.csv --repeats 1";
    assert!(here.run(line).stdout.contains("all promises hold"));
}

#[test]
fn cells_are_swept_with_the_waits_beside_the_failed_swaps() {
    let here = Workspace::new();
    let printed = here.run(
        "compare --domain box:0,0:1,1 --count 2000 --buckets grid --threads 2 --cells 16,1 --repeats 1 \
         --out a.svg --report r.json",
    );
    assert!(printed.stdout.contains("| failed swaps | contended locks | blocked ms |"));
    assert!(here.text("a.svg").contains("Speed-up by cells"));

    let report = here.json("r.json");
    let results = report["results"].as_array().unwrap();
    let asked: Vec<_> =
        results.iter().map(|row| row["cells_asked_for"].as_u64().unwrap()).collect();
    assert_eq!(asked, [[1; 4], [16; 4]].concat());
    for (row, asked) in results.iter().zip(asked) {
        let figure = |name: &str| row["runs"][0][name].as_f64().unwrap();
        assert!((asked..2 * asked).contains(&(figure("cells") as u64)));
        let takes_locks = row["strategy"].as_str().unwrap().starts_with("locked");
        assert_eq!(figure(if takes_locks { "failed_cas" } else { "contended_locks" }), 0.0);
        assert_eq!(figure("contended_locks") > 0.0, figure("blocked_seconds") > 0.0);
        assert!(row["strategy"] != "sequential" || row["speed_up"] == 1.0);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn fills_with_a_suspended_worker_keep_the_promises() {
    let here = Workspace::new();
    let line = "compare --domain box:0,0:1,1 --count 5000 --threads 2 --cells 1 --repeats 1";
    let printed = here.run(&format!("{line} --suspend 0.5 --report r.json")).stdout;
    assert!(printed.contains("suspended for 500µs") && printed.contains("all promises hold"));
    assert_eq!(here.json("r.json")["pause_seconds"], 0.0005);
    for pause in ["0", "1e30"] {
        here.refuses(2, &format!("{line} --suspend {pause}"), "from 0.1 to 1000");
    }
}

/// No system has room for a stack of an exbibyte.
#[test]
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn every_strategy_does_without_the_threads_that_the_system_refuses() {
    let here = Workspace::new();
    let line = "compare --domain box:0,0:1,1 --count 2000 --threads 3 --repeats 1 --report r.json";
    let output =
        here.command(line).env("RUST_MIN_STACK", (1_u64 << 60).to_string()).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    for row in here.json("r.json")["results"].as_array().unwrap() {
        let work = row["runs"][0]["work"].as_array().unwrap();
        assert!(row["promises_hold"] == true && work[1..].iter().all(|work| work["placed"] == 0));
    }
}
