"""Time the frame of a field access beside the entailment that states the same frame.

    python -m scripts.bench_frame

Each is asked of one warm solver, by turns. Exits 1 if a frame takes more than twice as long.
"""

import sys
from statistics import median
from time import process_time

import slsolver

REPEATS = 100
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


def milliseconds(access: str) -> tuple[float, float]:
    solver = slsolver.Solver()
    question = slsolver.parse_entailment(access, DEFINITIONS)
    frame = solver.frame(question).infix
    call = frame.removeprefix("pred ").partition(" :=")[0]
    entailment = slsolver.parse_entailment(f"{access} * {call}", DEFINITIONS + frame)
    inferring, checking = [], []
    for _ in range(REPEATS):
        start = process_time()
        found = solver.frame(question).verdict
        middle = process_time()
        if (found, solver.check(entailment).verdict) != ("found", "unsat"):
            sys.exit(f"not solved: {access}")
        inferring.append(middle - start)
        checking.append(process_time() - middle)
    return 1000 * median(inferring), 1000 * median(checking)


def main() -> int:
    ratios = []
    for name, access in ACCESSES.items():
        inferring, checking = milliseconds(access)
        ratios.append(inferring / checking)
        print(f"{name}: frame {inferring:.1f} ms, entailment {checking:.1f} ms, {ratios[-1]:.2f}")
    return int(max(ratios) > MOST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
