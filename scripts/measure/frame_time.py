"""Time the frame of a field access beside the entailment that states the same frame.

Each is asked of one warm solver, by turns. A frame may take twice as long.
"""

from argparse import ArgumentParser, Namespace
from statistics import median
from time import perf_counter

import slsolver
from scripts.measure.report import Report
from slcomp_bench.errors import BenchError
from slcomp_bench.options import positive

MOST_RATIO = 2
DEFINITIONS = r"""data node { node next; int key; }
data fork { fork left; fork right; }
pred ls(x, y) := x = y \/ (exists u. x->node{next: u} * ls(u, y));
pred keys(x, S) := x = nil & S = {} \/ (exists u, k, T. x->node{u, k} * keys(u, T) & S = T + {k});
pred tree(x) := x = nil \/ (exists l, r. x->fork{l, r} * tree(l) * tree(r));
"""
ACCESSES = {
    "a cell": "x->node{y, 3} * ls(y, nil) * tree(t) |- exists n, k. x->node{n, k}",
    "a list": "ls(x, nil) * tree(t) & x != nil |- exists n, k. x->node{n, k}",
    "a list with keys": "keys(x, S) * tree(t) & x != nil |- exists n, k. x->node{n, k}",
    "a tree": "ls(x, nil) * tree(t) & t != nil |- exists l, r. t->fork{l, r}",
}


def milliseconds(solver: slsolver.Solver, access: str, repeats: int) -> tuple[float, float]:
    question = slsolver.parse_entailment(access, DEFINITIONS)
    frame = solver.frame(question).infix
    call = frame.removeprefix("pred ").partition(" :=")[0]
    entailment = slsolver.parse_entailment(f"{access} * {call}", DEFINITIONS + frame)
    inferring, checking = [], []
    for _ in range(repeats):
        start = perf_counter()
        found = solver.frame(question).verdict
        middle = perf_counter()
        if (found, solver.check(entailment).verdict) != ("found", "unsat"):
            raise BenchError(f"not solved: {access}")
        inferring.append(middle - start)
        checking.append(perf_counter() - middle)
    return 1000 * median(inferring), 1000 * median(checking)


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--repeats", type=positive(int), default=100)


def measure(options: Namespace) -> Report:
    header = ["Access to", "Frame (ms)", "Entailment (ms)", "Ratio"]
    report = Report("The frame of a field access", header, "Medians of wall time.")
    for name, access in ACCESSES.items():
        with slsolver.Solver() as solver:
            inferring, checking = milliseconds(solver, access, options.repeats)
        report.add(name, inferring, checking, inferring / checking)
        report.at_most(MOST_RATIO, inferring / checking, f"{name}: the ratio")
    return report
