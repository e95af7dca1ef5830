"""Solve easy problems at two sizes, and compare the time and the memory.

Ten times the size may cost twenty times as much, or a hundred times for a chain of segments, or
thirteen for reading a file. `--generator` adds families: `python GENERATOR KIND N` must print a
problem whose first line is `; expect: ANSWER`. Each query must get that answer, and `found` stands
for any frame.
"""

import re
import subprocess
import sys
import tempfile
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from random import Random

from scripts.measure.dialogue import DEFINITIONS
from scripts.measure.problems import SLSOLVER, add_timeout
from scripts.measure.report import Report
from slcomp_bench.errors import BenchError
from slcomp_bench.running import process
from slcomp_bench.suite import Problem

FACTOR = 10
# The smaller size of each family that some generator has.
GENERATED = {
    **dict.fromkeys(["ring", "set_chain", "seq_chain", "bag_chain", "length_chain"], 20),
    **dict.fromkeys(["sorted_chain", "segments", "frame_lists", "frame_fold", "abduct"], 20),
    **dict.fromkeys(["left_cases", "right_cases", "optional", "bystanders", "wide"], 20),
    **dict.fromkeys(["wide_sat", "ssa", "wrappers", "modulo", "sorts", "tree", "block"], 20),
    **dict.fromkeys(["distinct", "pure_cases", "pointer_cases"], 30),
    **dict.fromkeys(["session", "set_session", "redefining"], 50),
    **dict.fromkeys(["reordered", "cells", "frame_cell", "lets", "unused"], 200),
    **dict.fromkeys(["facts", "facts_sat"], 300),
    **{"ite": 400, "cycle": 500, "repeated": 1000, "long_model": 1000},
}
PREDICATES = r"""
data node { node next; };
data twin { twin next; twin prev; };
pred plain(a, b) := a = b \/ (exists c. a->node{c} * plain(c, b));
pred acyclic(a, b) := a = b \/ (exists c. a->node{c} * acyclic(c, b) & a != b);
pred counted(a, b, n) := a = b & n = 0 \/ (exists c. a->node{c} * counted(c, b, n - 1));
pred doubly(a, p, t, b) := a = b & p = t \/ (exists c. a->twin{c, p} * doubly(c, a, t, b));
"""
# A segment from joint i to joint j, which is n segments long.
SEGMENTS = {
    "plain-chain": "plain(x{i}, x{j})",
    "acyclic-chain": "acyclic(x{i}, x{j})",
    "counted-chain": "counted(x{i}, x{j}, {n} * 1000)",
    "doubly-linked-chain": "doubly(x{i}, t{i}, t{j}, x{j})",
}


@dataclass(frozen=True)
class Family:
    problem: Callable[[int], Problem]
    size: int
    most_ratio: int


def chain(kind: str, length: int) -> Problem:
    """That a shuffled chain of segments is one list."""
    atoms = [SEGMENTS[kind].format(i=i, j=i + 1, n=1) for i in range(length)]
    Random(0).shuffle(atoms)
    whole = SEGMENTS[kind].format(i=0, j=length, n=length)
    text = f"{PREDICATES} checkentail {' * '.join(atoms)} & x{length} = nil |- {whole};"
    return Problem(f"{kind}/{length}.sb", text.encode(), "unsat")


def long_file(kilobytes: int) -> Problem:
    """Its assertions are popped, so that all the work is reading them."""
    lines, size = [DEFINITIONS, "(push 1) (declare-const x0 Loc)"], 0
    while size < kilobytes * 1000:
        new, old = f"x{len(lines) - 1}", f"x{len(lines) - 2}"
        cells = f"(sep (pto {old} (node {new})) (ls {new} (as nil Loc)))"
        lines.append(f"(declare-const {new} Loc)\n(assert (or (= {old} {new})\n  {cells}))\n")
        size += len(lines[-1])
    text = "".join(lines) + "(pop 1) (assert false) (check-sat)\n"
    return Problem(f"reading/{kilobytes}.smt2", text.encode(), "unsat")


def generated(generator: Path, kind: str, size: int) -> Problem:
    if (problem := _printed(generator, kind, size)) is None:
        raise BenchError(f"{generator} prints no problem for {kind} {size}")
    return problem


def _printed(generator: Path, kind: str, size: int) -> Problem | None:
    made = subprocess.run([sys.executable, generator, kind, str(size)], capture_output=True)
    label = re.match(rb"; expect: (sat|unsat|found)\s", made.stdout)
    if made.returncode or not label:
        return None
    return Problem(f"{kind}/{size}.smt2", made.stdout, label[1].decode())


def families(options: Namespace) -> dict[str, Family]:
    own = {kind: Family(partial(chain, kind), 20, 100) for kind in SEGMENTS}
    own["reading"] = Family(long_file, 780, 13)
    sizes = options.families or [(kind, family.size) for kind, family in own.items()]
    if options.generator and not options.families:
        sizes = [pair for pair in GENERATED.items() if _printed(options.generator, *pair)]
        if not sizes:
            raise BenchError(f"{options.generator} has none of the usual families: give KIND=N")
    chosen = {}
    for kind, size in sizes:
        if kind in own:
            chosen[kind] = Family(own[kind].problem, size, own[kind].most_ratio)
        elif options.generator:
            chosen[kind] = Family(partial(generated, options.generator, kind), size, 20)
        else:
            raise BenchError(f"{kind} needs --generator, or use {', '.join(own)}")
    return chosen


def timed(problem: Problem, timeout: float) -> tuple[process.Run, str]:
    """The run, and what was amiss if anything."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        run = process.run([*SLSOLVER, str(problem.save(folder))], folder, timeout)
        lines = (folder / "stdout").read_text("utf-8").splitlines()  # the run has only its end
    answers = {"found" if line.startswith("((") else line for line in lines}
    if run.timed_out or run.code:
        return run, "timeout" if run.timed_out else "crash"
    return run, "" if answers == {problem.official} else "answered " + ", ".join(sorted(answers))


def kind_and_size(text: str) -> tuple[str, int]:
    if not (found := re.fullmatch(r"(.+)=([1-9][0-9]*)", text)):
        raise ArgumentTypeError(f"expected KIND=N, such as reading=100, not {text!r}")
    return found[1], int(found[2])


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("families", nargs="*", type=kind_and_size, metavar="KIND=N")
    parser.add_argument("--generator", type=Path, help="a script that prints problems")
    add_timeout(parser, 60)


def measure(options: Namespace) -> Report:
    header = ["Family", "N", "N (s)", "10 N (s)", "Ratio", "N (MB)", "10 N (MB)", "Ratio"]
    report = Report("Growth", header, "CPU time and peak memory of the process.")
    for kind, family in families(options).items():
        problems = [family.problem(size) for size in (family.size, FACTOR * family.size)]
        (small, first), (large, second) = (timed(each, options.timeout) for each in problems)
        time, memory = large.cpu / small.cpu, large.memory / small.memory
        report.add(
            kind, family.size, small.cpu, large.cpu, time, small.memory, large.memory, memory
        )
        report.at_most(family.most_ratio, time, f"{kind}: the ratio of times")
        report.at_most(family.most_ratio, memory, f"{kind}: the ratio of memory")
        faults = zip(problems, (first, second), strict=True)
        report.misses += [f"{problem.name}: {fault}" for problem, fault in faults if fault]
    return report
