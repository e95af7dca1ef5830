"""Make one slip in each Boolean problem, and check what the Boolean procedure says of the result.

    python scripts/mutate_boolean.py FILE... [--count N] [--seed N] [--timeout SECONDS]

A model has passed the evaluator. An unsat is tried against the models of the other mutants of its
problem, and against cvc5. Exits 1 if either disputes one.
"""

import argparse
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from random import Random
from time import monotonic

from slcomp_bench.running.solvers import solver_from
from slcomp_bench.smtlib.dialects import to_cvc5
from slcomp_bench.smtlib.sexpr import Expr, Script, head, parse, parts, replace, write
from slsolver.boolean.decide import decide
from slsolver.kernel.evaluate import satisfies
from slsolver.logic.budget import Budget, OutOfTime
from slsolver.logic.model import Model, Value
from slsolver.logic.symbols import Sort
from slsolver.logic.terms import Problem
from slsolver.pure.solver import PureSolver
from slsolver.syntax.smtlib import parse_problem

SWAPPED = {"sep": "and", "and": "or", "or": "and", "wand": "sep", "=": "distinct", "distinct": "="}
CVC5_SECONDS = 2


def slips(expr: Expr, sorts: dict[str, Expr], random: Random) -> Iterator[Expr]:
    if isinstance(expr, str) and expr in sorts:
        yield random.choice([name for name in sorts if sorts[name] == sorts[expr]])
    if head(expr) in SWAPPED:
        yield [SWAPPED[head(expr)], *expr[1:]]
    if head(expr) in (*SWAPPED, "pto"):
        yield from (["not", expr], "true", ["sep", expr, "true"])
    if head(expr) in ("sep", "and", "or"):
        yield random.choice(expr[1:])


def mutant(script: Script, random: Random) -> Script:
    sorts = {command[1]: command[2] for command in script if head(command) == "declare-const"}
    places = [
        ((index, len(command) - 1, *place), expr)
        for index, command in enumerate(script)
        if head(command) in ("assert", "define-fun")
        for place, expr in parts(command[-1])
    ]
    while True:
        place, expr = random.choice(places)
        if changed := [slip for slip in slips(expr, sorts, random) if slip != expr]:
            result: Script = replace(script, place, random.choice(changed))
            return result


def ask_cvc5(script: Script) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mutant.smt2")
        path.write_text(write(to_cvc5(script)), encoding="utf-8")
        command = solver_from("cvc5").command(str(path), CVC5_SECONDS)
        try:
            return subprocess.run(
                command, capture_output=True, text=True, timeout=CVC5_SECONDS
            ).stdout.strip()
        except subprocess.TimeoutExpired:
            return "unknown"


def findings(script: Script, count: int, seconds: float, random: Random) -> Iterator[str]:
    original = parse_problem(write(script))
    models: list[Model] = []
    refuted: list[tuple[Script, Problem]] = []
    for _ in range(count):
        changed = mutant(script, random)
        problem = parse_problem(write(changed))
        try:
            answer = decide(problem, "z3", Budget(deadline=monotonic() + seconds))
        except OutOfTime:
            answer = None
        if answer == "unsat":
            refuted.append((changed, problem))
        elif answer is None:
            yield "unknown"
        else:
            models.append(carried_over(answer, problem, original))
            yield "sat"
    for changed, problem in refuted:
        tried = (carried_over(model, original, problem) for model in models)
        if any(satisfies(problem, model, PureSolver(), Budget()) for model in tried):
            yield "unsat, disputed by a model"
        else:
            verdicts = {"sat": "unsat, disputed by cvc5", "unsat": "unsat, and cvc5 agrees"}
            yield verdicts.get(ask_cvc5(changed), "unsat, and cvc5 cannot tell")


def carried_over(model: Model, source: Problem, target: Problem) -> Model:
    """The same model for another reading of the same declarations."""
    sorts = dict(zip(source.heap, target.heap, strict=True))
    variables = dict(zip(source.constants, target.constants, strict=True))
    variables |= {old.nil: new.nil for old, new in sorts.items()}
    return Model(
        {new: _value(model.values[old], new.sort) for old, new in variables.items()},
        {
            new: {at: _value(cell, target.heap[new]) for at, cell in model.heap[old].items()}
            for old, new in sorts.items()
        },
    )


def _value(value: Value, sort: Sort) -> Value:
    if not isinstance(value, tuple):
        return value
    constructor = sort.constructors[value[0].sort.constructors.index(value[0])]
    return constructor, tuple(map(_value, value[1], [of for _, of in constructor.fields]))


def main() -> int:
    parser = argparse.ArgumentParser(description="Check the Boolean procedure on mutants.")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--count", type=int, default=10, help="mutants of each problem")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--timeout", type=float, default=10, help="seconds for each mutant")
    options = parser.parse_args()
    totals: Counter[str] = Counter()
    for path in options.files:
        script = parse(path.read_text(encoding="utf-8"), str(path))
        script = [command for command in script if head(command) != "set-info"]
        for finding in findings(script, options.count, options.timeout, Random(options.seed)):
            totals[finding] += 1
            if finding == "unknown" or "disputed" in finding:
                print(f"{path}: {finding}", flush=True)
    for finding, number in sorted(totals.items()):
        print(f"{number:6} {finding}")
    return 1 if any("disputed" in finding for finding in totals) else 0


if __name__ == "__main__":
    sys.exit(main())
