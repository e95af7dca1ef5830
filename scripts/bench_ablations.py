"""See that switching a mechanism on never costs a proof.

What `--no-lemmas` or `--no-mutual` solves, the default must solve too, within five times the steps.
Exits 1 if it does not.
"""

import sys
from argparse import Namespace
from collections import Counter

from scripts.in_process import for_each_problem, parser_for, solve
from slcomp_bench.results import ANSWERS
from slcomp_bench.suite import Problem

MOST_RATIO = 5
ABLATIONS = {"--no-lemmas": {"lemmas": False}, "--no-mutual": {"mutual": False}}


def compare(options: Namespace, problem: Problem) -> list[tuple[str, bool]]:
    """Each ablation, with whether the default falls short of it."""
    answer, steps = solve(problem, options.timeout, options.steps)
    # Only a run that takes under a fifth of the default's steps can show a miss.
    budget = max(0, steps - 1) // MOST_RATIO if answer in ANSWERS else options.steps
    outcomes = []
    for flag, switch in ABLATIONS.items():
        other, fewer = ("", 0) if budget == 0 else solve(problem, options.timeout, budget, **switch)
        is_miss = other in ANSWERS and (other != answer or steps > MOST_RATIO * fewer)
        if is_miss:
            found = f"{flag} gives {other} in {fewer} steps, the default {answer} in {steps}"
            print(f"{problem.name}: {found}", flush=True)
        outcomes.append((flag, is_miss))
    return outcomes


def main() -> int:
    tally: Counter[tuple[str, bool]] = Counter()
    for outcomes in for_each_problem(compare, parser_for(__doc__).parse_args()):
        tally.update(outcomes)
    for flag in ABLATIONS:
        misses, total = tally[flag, True], tally[flag, True] + tally[flag, False]
        print(f"{flag} does over {MOST_RATIO} times better than the default on {misses} of {total}")
    return 1 if any(is_miss for _, is_miss in tally) else 0


if __name__ == "__main__":
    sys.exit(main())
