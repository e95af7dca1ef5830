"""Add an unrelated atom to the left of valid entailments, and see that their frames keep it.

None may be said to have no frame, and 98% of the frames must keep the atom.
"""

from argparse import ArgumentParser, Namespace
from collections import Counter
from random import Random

import slsolver
from scripts.measure.changes import unrelated_atom
from scripts.measure.problems import add_search, for_each_problem, solve, standard_form
from scripts.measure.report import Report
from slcomp_bench.errors import BenchError
from slcomp_bench.smtlib.sexpr import Expr, Script, head, parse, write
from slcomp_bench.suite import Problem, division_of, expected

TARGET = 98  # per cent
KEPT, WRONG, OPEN = "kept", "wrong", "not proved even without the atom"


def with_atom_on_the_left(script: Script, random: Random) -> tuple[Script, Expr] | None:
    match unrelated_atom(script, "unsat", random):
        case [*others, ["assert", ["not", ["sep", right, atom]]], check]:
            # Half of the frames take the right side's existentials as parameters, and half do not.
            needed = random.choice([right, ["and", right, "true"]])
            return [*others, ["assert", ["not", needed]], check], atom
    return None


def outcome_of(script: Script, atom: Expr, options: Namespace) -> str:
    with slsolver.Solver(timeout=options.timeout, steps=options.steps) as solver:
        inference = solver.frame(slsolver.parse(write(script)))
        if inference.verdict != "found":
            return WRONG if inference.verdict == "infeasible" else inference.reason
        definitions = parse(inference.smtlib)
        _, frame, parameters, _, _ = definitions[-1]
        call = [frame, *[name for name, _ in parameters]]
        question = [
            *[command for command in script if head(command) not in ("assert", "check-sat")],
            *definitions,
            ["assert", ["exists", parameters, call] if parameters else frame],
            ["assert", ["not", ["sep", atom, "true"]]],
            ["check-sat"],
        ]
        verdict = solver.check(slsolver.parse(write(question))).verdict
    return {"unsat": KEPT, "sat": "the frame lacks the atom"}.get(verdict, "perhaps it lacks it")


def try_frame(options: Namespace, problem: Problem) -> str | None:
    is_entailment = not division_of(problem.name).endswith("_sat")
    if not is_entailment or expected(problem.name, problem.official) != "unsat":
        return None
    changed = with_atom_on_the_left(
        standard_form(problem), Random(f"{options.seed} {problem.name}")
    )
    outcome = outcome_of(*changed, options) if changed else "no atom can be added"
    if changed and outcome != KEPT:
        if outcome != WRONG and solve(problem, options.timeout, options.steps)[0] != "unsat":
            outcome = OPEN
        copy = Problem(problem.name, write(changed[0]).encode(), None)
        print(f"{copy.save(options.keep)}: {outcome}", flush=True)
    return outcome


def add_options(parser: ArgumentParser) -> None:
    add_search(parser, keep="results/frames")


def measure(options: Namespace) -> Report:
    tally = Counter(filter(None, for_each_problem(try_frame, options)))
    if not tally:
        raise BenchError("none of the problems is a valid entailment")
    report = Report("Frames with an unrelated atom", ["Outcome", "Problems"])
    for outcome, count in tally.most_common():
        report.add(outcome, count)
    report.at_most(0, tally[WRONG], "the number said to have no frame")
    report.at_least(TARGET, 100 * tally[KEPT] / tally.total(), "the percentage that keep the atom")
    return report
