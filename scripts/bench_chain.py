"""Measure how the cost of joining a chain of segments grows with its length.

    python scripts/bench_chain.py

Exits 1 if ten times the segments cost more than a hundred times as much.
"""

import sys
import time
from random import Random

import slsolver

SHORT, LONG = 20, 200
MOST_RATIO = 100
DEFINITIONS = r"""
data node { node next; };
data twin { twin next; twin prev; };
pred plain(a, b) := a = b \/ (exists c. a->node{c} * plain(c, b));
pred acyclic(a, b) := a = b \/ (exists c. a->node{c} * acyclic(c, b) & a != b);
pred counted(a, b, n) := a = b & n = 0 \/ (exists c. a->node{c} * counted(c, b, n - 1));
pred doubly(a, p, t, b) := a = b & p = t \/ (exists c. a->twin{c, p} * doubly(c, a, t, b));
"""
# A segment from joint i to joint j, which is n segments long.
SEGMENTS = {
    "plain": "plain(x{i}, x{j})",
    "acyclic": "acyclic(x{i}, x{j})",
    "counted": "counted(x{i}, x{j}, {n} * 1000)",
    "doubly linked": "doubly(x{i}, t{i}, t{j}, x{j})",
}


def seconds(segment: str, length: int) -> float:
    """The time to prove and check that a shuffled chain is one list: the best of three."""
    atoms = [segment.format(i=i, j=i + 1, n=1) for i in range(length)]
    Random(0).shuffle(atoms)
    whole = segment.format(i=0, j=length, n=length)
    text = f"{' * '.join(atoms)} & x{length} = nil |- {whole}"
    problem = slsolver.parse_entailment(text, DEFINITIONS)
    times = []
    for _ in range(3):
        start = time.process_time()
        verdict = slsolver.Solver(timeout=60, certified=True).check(problem).verdict
        times.append(time.process_time() - start)
        if verdict != "unsat":
            sys.exit(f"{verdict} for {length} segments like {segment}")
    return min(times)


def main() -> int:
    ratios = []
    for name, segment in SEGMENTS.items():
        short, long = seconds(segment, SHORT), seconds(segment, LONG)
        ratios.append(long / short)
        print(f"{name}: {SHORT} in {short:.2f} s, {LONG} in {long:.2f} s, ratio {ratios[-1]:.0f}")
    return 0 if max(ratios) <= MOST_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
