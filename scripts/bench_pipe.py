"""Measure slsolver as a client meets it: many small queries on one pipe, and large files.

    python scripts/bench_pipe.py [--queries N] [--kilobytes K] [-- SLSOLVER-FLAGS]

Exits 1 if a target is missed, and names it. Memory is read from /proc, so this needs Linux.
"""

from __future__ import annotations

import argparse
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from slsolver.runtime.guard import resident_megabytes

SLSOLVER = [sys.executable, "-m", "slsolver"]
MEDIAN_MILLISECONDS = 5.0
GROWTH_MEGABYTES = 2.0  # over the second half of the queries
READING_RATIO = 13.0  # for ten times the text

DEFINITIONS = """
(declare-sort Loc 0)
(declare-datatype Node ((node (next Loc))))
(declare-heap (Loc Node))
(define-fun-rec ls ((a Loc) (b Loc)) Bool
  (or (and (= a b) sep.emp)
      (exists ((u Loc)) (and (distinct a b) (sep (pto a (node u)) (ls u b))))))
"""


def query(number: int, generator: random.Random, is_new: bool) -> tuple[str, str]:
    """Whether a chain of cells and segments is one list, over fresh constants; and the answer.

    Up to names and order there are 56 of these, unless a fact of its own makes each `is_new`.
    """
    names = [f"q{number}_{i}" for i in range(generator.randint(2, 4))]
    is_valid = generator.random() < 0.5
    ends = [*names[1:], "nil" if is_valid else names[0]]
    shapes = generator.choices(["(ls {} {})", "(pto {} (node {}))"], k=len(names))
    atoms = [shape.format(*link) for shape, *link in zip(shapes, names, ends, strict=True)]
    generator.shuffle(atoms)
    declarations = "".join(f"(declare-const {name} Loc)" for name in names)
    assertions = f"(assert (sep {' '.join(atoms)}))(assert (not (ls {names[0]} nil)))"
    if is_new:
        assertions += f"(declare-const k Int)(assert (= k {number}))"
    return f"(push 1){declarations}{assertions}(check-sat)(pop 1)\n", "unsat" if is_valid else "sat"


def queries(count: int, are_new: bool = False) -> Iterator[tuple[str, str]]:
    generator = random.Random(0)
    return (query(number, generator, are_new) for number in range(count))


class Pipe(subprocess.Popen[bytes]):
    """A solver that has read the definitions."""

    def __init__(self, command: list[str]) -> None:
        super().__init__(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.send(DEFINITIONS)

    def send(self, text: str) -> None:
        assert self.stdin is not None
        self.stdin.write(text.encode())
        self.stdin.flush()

    def milliseconds(self, text: str, expected: str) -> float:
        assert self.stdout is not None
        start = time.perf_counter()
        self.send(text)
        answer = self.stdout.readline().decode().strip()
        if answer != expected:
            sys.exit(f"expected {expected}, but got {answer!r} for {text}")
        return 1000 * (time.perf_counter() - start)


def missed(measure: str, value: float, target: float, unit: str) -> list[str]:
    return [f"{measure} is {value:.2f} {unit}, above {target:g}"] if value > target else []


def measure_pipe(count: int, flags: list[str]) -> list[str]:
    """The targets that it misses."""
    times, memory = [], []
    with Pipe([*SLSOLVER, *flags]) as solver:
        for text, expected in queries(count):
            times.append(solver.milliseconds(text, expected))
            memory.append(resident_megabytes(solver.pid))
    median, slowest = statistics.median(times), sorted(times)[count * 99 // 100]
    print(f"{count:,} queries: median {median:.2f} ms, 99th percentile {slowest:.2f} ms")
    print(
        f"memory: {memory[0]:.1f} MB, {memory[count // 2]:.1f} half way, {memory[-1]:.1f} at last"
    )
    growth = memory[-1] - memory[count // 2]
    return [
        *missed("the median time of a query", median, MEDIAN_MILLISECONDS, "ms"),
        *missed("the growth of memory in the second half", growth, GROWTH_MEGABYTES, "MB"),
    ]


def reading_seconds(kilobytes: int) -> float:
    """The processor time that a new process takes to read a file: the best of three."""
    lines, size = [DEFINITIONS, "(declare-const x0 Loc)"], 0
    while size < kilobytes * 1000:
        new, old = f"x{len(lines) - 1}", f"x{len(lines) - 2}"
        cells = f"(sep (pto {old} (node {new})) (ls {new} (as nil Loc)))"
        lines.append(f"(declare-const {new} Loc)\n(assert (or (= {old} {new})\n  {cells}))\n")
        size += len(lines[-1])
    program = (
        "import sys, time; from slsolver import read; start = time.process_time();"
        "problem = read(sys.argv[1]); print(time.process_time() - start)"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.smt2")
        path.write_text("".join(lines) + "(check-sat)\n")
        command = [sys.executable, "-c", program, str(path)]
        return min(float(subprocess.check_output(command)) for _ in range(3))


def measure_reading(kilobytes: int) -> list[str]:
    small, large = reading_seconds(kilobytes), reading_seconds(10 * kilobytes)
    print(f"reading: {kilobytes:,} kB in {small:.2f} s, {10 * kilobytes:,} kB in {large:.2f} s")
    print(f"ten times the text takes {large / small:.1f} times as long")
    return missed("reading ten times the text", large / small, READING_RATIO, "times as long")


def main() -> int:
    parser = argparse.ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("--queries", type=int, default=1000)
    parser.add_argument("--kilobytes", type=int, default=780, help="size of the smaller file")
    parser.add_argument("flags", nargs="*", help="for slsolver, after --")
    arguments = parser.parse_args()
    if arguments.queries < 1 or arguments.kilobytes < 1:
        parser.error("--queries and --kilobytes must be positive")
    misses = measure_pipe(arguments.queries, arguments.flags) + measure_reading(arguments.kilobytes)
    for miss in misses:
        print(f"missed: {miss}")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
