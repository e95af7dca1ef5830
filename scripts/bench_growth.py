"""Solve easy problems at two sizes, and compare the time and the memory.

    python -m scripts.bench_growth GENERATOR [KIND=N ...]

`python GENERATOR KIND N` prints a problem whose first line is `; expect: ANSWER`. Exits 1 unless
ten times the size is solved, certified, in at most twenty times the time and memory.
"""

import re
import subprocess
import sys
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from slcomp_bench.reporting.tables import Cell, Table
from slcomp_bench.reporting.text import markdown
from slcomp_bench.results import Result
from slcomp_bench.running.campaign import plan
from slcomp_bench.running.solvers import solver_from
from slcomp_bench.suite import Problem

SIZES = {"ring": 20, "reordered": 200, "cells": 200, "cycle": 500, "ite": 400, "repeated": 1000}
FACTOR, MOST_RATIO = 10, 20


def measure(generator: Path, kind: str, size: int, timeout: float) -> Result:
    made = subprocess.run([sys.executable, generator, kind, str(size)], capture_output=True)
    label = re.match(rb"; expect: (sat|unsat)\s", made.stdout)
    if made.returncode or not label:
        sys.exit(f"{generator} prints no problem for {kind} {size}")
    problem = Problem(f"{kind}/{size}.smt2", made.stdout, label[1].decode())
    return plan([solver_from("slsolver --certified")], [problem], timeout)[0].run()


def family(text: str) -> tuple[str, int]:
    if not (found := re.fullmatch(r"(.+)=([1-9][0-9]*)", text)):
        raise ArgumentTypeError(f"expected KIND=N, such as cells=200, not {text!r}")
    return found[1], int(found[2])


def main() -> int:
    parser = ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("generator", type=Path)
    parser.add_argument("families", nargs="*", type=family, metavar="KIND=N")
    parser.add_argument("--timeout", type=float, default=10, help="seconds for each problem")
    options = parser.parse_args()
    rows: list[list[Cell]] = []
    misses = []
    for kind, size in options.families or SIZES.items():
        small, large = (
            measure(options.generator, kind, n, options.timeout) for n in (size, FACTOR * size)
        )
        ratios = {
            "time": large.cpu / small.cpu,
            "memory": (large.memory or 0) / (small.memory or 1),
        }
        rows.append([kind, size, small.cpu, large.cpu, ratios["time"]])
        rows[-1] += [small.memory, large.memory, ratios["memory"]]
        misses += [f"{it.problem}: {it.grade()}" for it in (small, large) if it.grade() != "solved"]
        misses += [f"{kind}: {n:.0f} times the {it}" for it, n in ratios.items() if n > MOST_RATIO]
    header = ["Family", "N", "N (s)", "10 N (s)", "Ratio", "N (MB)", "10 N (MB)", "Ratio"]
    print(markdown([Table("Growth", header, rows, "CPU time and peak memory of the process.")]))
    for miss in misses:
        print(f"missed: {miss}")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
