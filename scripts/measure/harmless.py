"""Change solved problems in ways that keep their answers, and see that they stay solved.

No answer may change, and 99.5% of the changed problems must be solved.
"""

from argparse import ArgumentParser, Namespace
from collections import Counter
from random import Random

from scripts.measure import changes
from scripts.measure.problems import add_search, for_each_problem, solve, standard_form
from scripts.measure.report import Report
from slcomp_bench.errors import BenchError
from slcomp_bench.results import ANSWERS
from slcomp_bench.smtlib.dialects import with_label
from slcomp_bench.smtlib.sexpr import Script, write
from slcomp_bench.suite import Problem

TARGET = 99.5  # per cent
FACTS_TRIED, STEPS_FOR_A_FACT = 8, 300


def implied_fact(script: Script, answer: str, random: Random) -> Script | None:
    """A fact that the solver shows to follow from the left side, such as `n >= 0` or `x != nil`."""
    for fact in changes.possible_facts(script, random)[:FACTS_TRIED]:
        question = write(changes.asking_whether(script, fact)).encode()
        if solve(Problem("fact.smt2", question, None), 60, STEPS_FOR_A_FACT)[0] == "unsat":
            return changes.with_fact(script, fact)
    return None


CHANGES = {
    "implied fact": implied_fact,
    "unrelated atom": changes.unrelated_atom,
    "unused definitions": changes.unused_definitions,
    "wrapper predicate": changes.wrapper_predicate,
    "permuted": changes.permuted,
}


def try_changes(options: Namespace, problem: Problem) -> list[tuple[str, str]]:
    """Each change that applies, with `solved`, `lost` or `wrong`."""
    answer, steps = solve(problem, options.timeout, options.steps)
    if answer not in ANSWERS:
        return []
    script, outcomes = standard_form(problem), []
    for kind, change in CHANGES.items():
        if changed := change(script, answer, Random(f"{options.seed} {problem.name}")):
            name = f"{kind.replace(' ', '-')}/{problem.name.replace('/', '-')}.smt2"
            copy = Problem(name, write(with_label(changed, answer)).encode(), answer)
            found, _ = solve(copy, options.timeout, options.steps)
            outcome = "solved" if found == answer else "wrong" if found in ANSWERS else "lost"
            if outcome != "solved":
                before = f"{answer} in {steps} steps"
                print(f"{outcome}: {copy.save(options.keep)}: was {before}, is {found}", flush=True)
            outcomes.append((kind, outcome))
    return outcomes


def add_options(parser: ArgumentParser) -> None:
    add_search(parser, keep="results/harmless")


def measure(options: Namespace) -> Report:
    tallies: dict[str, Counter[str]] = {kind: Counter() for kind in [*CHANGES, "all"]}
    for outcomes in for_each_problem(try_changes, options):
        for kind, outcome in outcomes:
            tallies[kind][outcome] += 1
            tallies["all"][outcome] += 1
    if not (total := tallies["all"]):
        raise BenchError("no problem was solved, so none was changed")
    report = Report("Harmless changes", ["Change", "Problems", "Stay solved", "Wrong"])
    for kind, tally in tallies.items():
        report.add(kind, tally.total(), tally["solved"], tally["wrong"])
    report.at_most(0, total["wrong"], "the number of changed answers")
    report.at_least(TARGET, 100 * total["solved"] / total.total(), "the percentage solved")
    return report
