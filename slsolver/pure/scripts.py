"""A back end's model of a whole script with no heap. It is a guess, which the evaluator checks."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from slsolver.kernel.pure.smt import LARGEST_LIMIT, SOLVERS
from slsolver.logic.parameters import DIRECT_SECONDS
from slsolver.pure.queries import seconds_left

if TYPE_CHECKING:
    from slsolver.logic.budget import Budget


def model_of(script: str, backend: str, steps: int, budget: Budget) -> str | None:
    """Its definitions as text, after the elements of any declared sort in a comment.

    The text is empty if there is no model or the script is beyond the back end, and None if more
    steps might find one.
    """
    steps = int(min(steps, budget.remaining + 1))
    units = min(steps * SOLVERS[backend].units_per_step, LARGEST_LIMIT)
    ask = _by_z3 if backend == "z3" else _by_cvc5
    found = ask(script, units, int(seconds_left(budget, DIRECT_SECONDS) * 1000) + 1)
    budget.spend(steps if found is None else 1)
    return found


def _by_z3(script: str, units: int, milliseconds: int) -> str | None:
    import z3

    solver = z3.Solver(ctx=z3.Context())
    solver.set(rlimit=units, timeout=milliseconds, ctrl_c=False)
    with suppress(z3.Z3Exception):
        solver.from_string(script)
        if (verdict := solver.check()) == z3.sat:
            model = solver.model()
            elements = [str(each) for sort in model.sorts() for each in model.get_universe(sort)]
            return f"; {' '.join(elements)}\n({model.sexpr()})"
        if verdict == z3.unknown and "incomplete" not in solver.reason_unknown():
            return None
    return ""


def _by_cvc5(script: str, units: int, milliseconds: int) -> str | None:
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    for option in ("produce-models", "arrays-exp", "fresh-binders", "finite-model-find", "fmf-fun"):
        solver.setOption(option, "true")
    solver.setOption("rlimit-per", str(units))
    solver.setOption("tlimit-per", str(milliseconds))
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, f"{script}(get-model)", "")
    reply = ""
    with suppress(RuntimeError):
        while not (command := parser.nextCommand()).isNull():
            reply += command.invoke(solver, parser.getSymbolManager())
    verdict, _, model = reply.partition("\n")
    if verdict.startswith("unknown") and "INCOMPLETE" not in verdict:
        return None
    return model if model.startswith("(\n") else ""
