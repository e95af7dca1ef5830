"""See that switching a mechanism on never costs a proof.

What `--no-lemmas` or `--no-mutual` solves, the default must solve too, within five times the steps.
"""

from argparse import Namespace
from collections import Counter

from scripts.measure.problems import add_search, for_each_problem, solve
from scripts.measure.report import Report
from slcomp_bench.results import ANSWERS
from slcomp_bench.suite import Problem

MOST_RATIO = 5
ABLATIONS = ("--no-lemmas", "--no-mutual")

add_options = add_search


def compare(options: Namespace, problem: Problem) -> list[tuple[str, bool]]:
    """Each ablation, with whether the default falls short of it."""
    answer, steps = solve(problem, options.timeout, options.steps)
    # Only a run that takes under a fifth of the default's steps can show a miss.
    budget = max(0, steps - 1) // MOST_RATIO if answer in ANSWERS else options.steps
    outcomes = []
    for flag in ABLATIONS:
        other, fewer = ("", 0) if budget == 0 else solve(problem, options.timeout, budget, flag)
        is_miss = other in ANSWERS and (other != answer or steps > MOST_RATIO * fewer)
        if is_miss:
            found = f"{flag} gives {other} in {fewer} steps, the default {answer} in {steps}"
            print(f"{problem.name}: {found}", flush=True)
        outcomes.append((flag, is_miss))
    return outcomes


def measure(options: Namespace) -> Report:
    tally: Counter[tuple[str, bool]] = Counter()
    for outcomes in for_each_problem(compare, options):
        tally.update(outcomes)
    report = Report("Ablations", ["Flag", "Problems", f"Over {MOST_RATIO} times better with it"])
    for flag in ABLATIONS:
        misses = tally[flag, True]
        report.add(flag, misses + tally[flag, False], misses)
        report.at_most(0, misses, f"the number of problems on which {flag} does better")
    return report
