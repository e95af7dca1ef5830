"""Change solved problems in ways that keep their answers, and see that they stay solved.

Exits 1 if an answer changes, or if fewer than 99.5% of the changed problems are solved.
"""

import subprocess
import sys
import tempfile
from argparse import Namespace
from collections import Counter
from pathlib import Path
from random import Random

from scripts.in_process import for_each_problem, parser_for, solve
from slcomp_bench.results import ANSWERS
from slcomp_bench.smtlib import harmless
from slcomp_bench.smtlib.dialects import to_2018, with_label
from slcomp_bench.smtlib.sexpr import Script, parse, write
from slcomp_bench.suite import Problem

TARGET = 99.5  # per cent
FACTS_TRIED, STEPS_FOR_A_FACT = 8, 300


def implied_fact(script: Script, answer: str, random: Random) -> Script | None:
    """A fact that the solver shows to follow from the left side, such as `n >= 0` or `x != nil`."""
    for fact in harmless.possible_facts(script, random)[:FACTS_TRIED]:
        question = write(harmless.asking_whether(script, fact)).encode()
        if solve(Problem("fact.smt2", question, None), 60, STEPS_FOR_A_FACT)[0] == "unsat":
            return harmless.with_fact(script, fact)
    return None


CHANGES = {
    "implied fact": implied_fact,
    "unrelated atom": harmless.unrelated_atom,
    "unused definitions": harmless.unused_definitions,
    "wrapper predicate": harmless.wrapper_predicate,
    "permuted": harmless.permuted,
}


def standard_form(problem: Problem) -> Script:
    if problem.name.endswith(".smt2"):
        with problem.script() as script:
            return to_2018(script)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "slsolver", "--convert", str(problem.save(Path(folder)))]
        return to_2018(parse(subprocess.check_output(command, text=True)))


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


def main() -> int:
    parser = parser_for(__doc__)
    parser.add_argument("--keep", type=Path, default=Path("results/harmless"), help="for failures")
    tallies: dict[str, Counter[str]] = {kind: Counter() for kind in [*CHANGES, "all"]}
    for outcomes in for_each_problem(try_changes, parser.parse_args()):
        for kind, outcome in outcomes:
            tallies[kind][outcome] += 1
            tallies["all"][outcome] += 1
    for kind, tally in tallies.items():
        print(f"{kind}: {tally['solved']} of {tally.total()} stay solved, {tally['wrong']} wrong")
    if not (total := tallies["all"]):
        sys.exit("no problem was solved, so none was changed")
    share = 100 * total["solved"] / total.total()
    print(f"{share:.2f}% stay solved; the target is {TARGET}%")
    return 1 if total["wrong"] or share < TARGET else 0


if __name__ == "__main__":
    sys.exit(main())
