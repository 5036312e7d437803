#!/usr/bin/env python3
"""Measures distributed fills on this machine, and prints the tables of docs/distributed.md.

Usage: scripts/scaling.py COMMAND MESH [speed] [memory] [ranks] [boundary]

COMMAND is a release build with the feature `mpi`, and MESH a solid such as fandisk.obj. It takes 8 GB of
memory, and 20 GB of disk for a while.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

CUBE, SQUARE = "--domain box:0,0,0:1,1,1", "--domain box:0,0:1,1"
PAIRS = 9


def fill(command: str, job: str, ranks: int | None) -> dict[str, Any]:
    """The report of a fill on `ranks` of one thread, or else in one process of two threads."""
    launch, how = "", "--reproducible --threads 2"
    if ranks is not None:
        how = "--distributed --threads 1"
        launch = (
            f"mpirun --allow-run-as-root --oversubscribe --host localhost:{ranks} --mca btl "
            f"self,vader --mca pml ob1 --mca oob_tcp_if_include lo -n {ranks}"
        )
    with tempfile.TemporaryDirectory() as folder:
        words = [*launch.split(), command, "fill", *f"{job} {how}".split()]
        start = time.perf_counter()
        with subprocess.Popen(
            [*words, "--out", f"{folder}/n.npz", "--report", f"{folder}/r.json"],
            stderr=subprocess.DEVNULL,
        ) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status != 0:
            sys.exit(f"this has failed: {' '.join(words)}")
        report: dict[str, Any] = json.loads(Path(folder, "r.json").read_text())
    measured = {"wall_seconds": seconds, "cpu_seconds": usage.ru_utime + usage.ru_stime}
    return {"peak_bytes": [1024 * usage.ru_maxrss]} | report | measured


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def head(*titles: str) -> None:
    print()
    row(*titles)
    print("|---" * len(titles) + "|")


def speed(command: str, mesh: str) -> None:
    head(
        "job", "seconds on two threads", "two ranks over that", "the middle half", "the fill alone"
    )
    for name, job in {
        "cube, 4 M": f"{CUBE} --count 4e6",
        "square, 10 M": f"{SQUARE} --count 1e7",
        "2-D clover, 10 M": "--domain clover2d --count 1e7",
        "mesh with the preset, 1 M": f"--domain {mesh} --count 1e6 --preset rbf-fd",
    }.items():
        pairs = [(fill(command, job, None), fill(command, job, 2)) for _ in range(PAIRS)]
        whole, alone = (
            statistics.quantiles([two[key] / one[key] for one, two in pairs], method="inclusive")
            for key in ["wall_seconds", "fill_seconds"]
        )
        seconds = statistics.median(one["wall_seconds"] for one, _ in pairs)
        spread = f"{whole[0]:.2f} to {whole[2]:.2f}"
        row(name, f"{seconds:.1f}", f"{whole[1]:.2f}", spread, f"{alone[1]:.2f}")


def memory(command: str, mesh: str) -> None:
    head("job", "one process, MB", "the largest of 8 ranks, MB", "share")
    for name, job in {
        "cube": CUBE,
        "2-D clover": "--domain clover2d",
        "mesh with the preset": f"--domain {mesh} --preset rbf-fd",
    }.items():
        one, eight = (max(fill(command, f"{job} --count 25e6", n)["peak_bytes"]) for n in [None, 8])
        row(name, f"{one / 1e6:,.0f}", f"{eight / 1e6:,.0f}", f"1/{one / eight:.1f}")


def ranks(command: str, _: str) -> None:
    titles = "nodes,ranks,work,own nodes,peak MB,MB sent,halo,rounds,exchanges,CPU seconds of all"
    head(*titles.split(","))
    jobs = [(0.003, count) for count in [1, 2, 4, 8, 16, 32, 64]] + [(0.006, 8), (0.0019, 8)]
    for scale, count in jobs:
        report = fill(command, f"{CUBE} --spacing 1+x --scale {scale}", count)
        mean = report["nodes"] / count
        row(
            f"{report['nodes'] / 1e6:.3g} M",
            count,
            f"{max(report['rank_expanded']) / mean:.2f}",
            f"{min(report['rank_nodes']) / mean:.2f} to {max(report['rank_nodes']) / mean:.2f}",
            f"{max(report['peak_bytes']) / 1e6:,.0f}",
            f"{max(report['bytes_sent']) / 1e6:.1f}",
            f"{max(report['halo_nodes']):,}",
            report["rounds"],
            report["exchanges"],
            f"{report['cpu_seconds']:.0f}",
        )


def boundary(command: str, mesh: str) -> None:
    titles = "job,nodes,on the boundary,ranks,seconds for the boundary,CPU seconds a rank,peak MB"
    head(*titles.split(","))
    for name, job in {
        "plate": "--domain box:0,0,0:1,1,0.006 --spacing 0.0015",
        "mesh": f"--domain {mesh} --intersect box:-9,-9,-0.03:99,99,9 --spacing 0.007",
    }.items():
        for count in [1, 2, 4, 8]:
            reports = [fill(command, f"{job} --boundary", count) for _ in range(3)]
            seconds = statistics.median(own["phase_seconds"]["boundary"] for own in reports)
            cpu = statistics.median(own["cpu_seconds"] for own in reports) / count
            nodes, peak = reports[0]["nodes"], max(reports[0]["peak_bytes"])
            share = f"{reports[0]['boundary_nodes'] / nodes:.0%}"
            # Further ranks wait for a core.
            waited = f"{seconds:.2f}" if count <= (os.cpu_count() or 1) else ""
            row(
                name,
                f"{nodes / 1e6:.2g} M",
                share,
                count,
                waited,
                f"{cpu:.1f}",
                f"{peak / 1e6:.0f}",
            )


def main() -> None:
    tables = {table.__name__: table for table in [speed, memory, ranks, boundary]}
    if len(sys.argv) < 3 or not set(sys.argv[3:]) <= set(tables):
        sys.exit(__doc__)
    for name in sys.argv[3:] or tables:
        tables[name](sys.argv[1], sys.argv[2])


if __name__ == "__main__":
    main()
