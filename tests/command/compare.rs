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
