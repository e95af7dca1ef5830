"""Add an unrelated atom to the left of valid entailments, and see that their frames keep it.

Exits 1 if a frame is said not to exist, or if fewer than 98% keep the atom.
"""

import sys
from argparse import Namespace
from collections import Counter
from pathlib import Path
from random import Random

import slsolver
from scripts.bench_harmless import standard_form
from scripts.in_process import for_each_problem, parser_for, solve
from slcomp_bench.smtlib.harmless import unrelated_atom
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
    with slsolver.Solver(timeout=options.timeout, steps=options.steps, certified=True) as solver:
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
    is_entailment = division_of(problem.name).endswith(("_entl", "valid"))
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


def main() -> int:
    parser = parser_for(__doc__)
    parser.add_argument("--keep", type=Path, default=Path("results/frames"), help="for failures")
    tally = Counter(filter(None, for_each_problem(try_frame, parser.parse_args())))
    if not tally:
        sys.exit("none of the problems is a valid entailment")
    for outcome, count in tally.most_common():
        print(f"{count} {outcome}")
    share = 100 * tally[KEPT] / tally.total()
    print(f"{share:.1f}% of {tally.total()} frames keep the atom; the target is {TARGET}%")
    return 1 if tally[WRONG] or share < TARGET else 0


if __name__ == "__main__":
    sys.exit(main())
