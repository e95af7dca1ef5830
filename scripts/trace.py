"""Show each move that the proof search tries, and which tactics made the proof.

The search runs in this process, so a tactic's `print` and its traceback are seen too.
"""

from argparse import ArgumentParser
from collections.abc import Callable, Container, Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

from slsolver import InputError, parse_entailment
from slsolver.explain.notation import Notation, UserNames
from slsolver.kernel.terms.problem import Problem
from slsolver.prove import order
from slsolver.prove.moves import Attempt, Move
from slsolver.prove.values import domain
from slsolver.runtime.engine import Engine
from slsolver.runtime.options import Options
from slsolver.syntax.files import load

Tactic = Callable[[Attempt], Iterator[Move]]


def name_of(tactic: Tactic) -> str:
    """As `order.py` writes it: `mechanism.function`."""
    function = tactic.func if isinstance(tactic, partial) else tactic
    module = function.__module__.replace(".values.", ".")
    return f"{module.split('.')[2]}.{function.__name__}"


def tactics_in_proof(
    problem: Problem,
    steps: int,
    without: Container[str] = (),
    show: Callable[[str], object] = lambda _line: None,
) -> set[str] | None:
    """None if there is no proof. `without` has names of tactics, or of whole mechanisms."""
    makers: dict[object, str] = {}
    user_names = UserNames(problem)

    def watched(tactic: Tactic, attempt: Attempt) -> Iterator[Move]:
        for move in tactic(attempt):
            makers[attempt.goal.step] = name_of(tactic)
            goal = Notation(user_names).sequent(attempt.goal.sequent)
            show(f"round {attempt.round.number}  {name_of(tactic):28} {goal}")
            yield move

    def rows(table: list[tuple[Tactic, int]]) -> list[tuple[Tactic, int]]:
        return [
            (partial(watched, tactic), needs)
            for tactic, needs in table
            if name_of(tactic) not in without and name_of(tactic).partition(".")[0] not in without
        ]

    on_heaps = patch.object(order, "ORDER", rows(order.ORDER))
    with on_heaps, patch.object(domain, "ORDER", rows(domain.ORDER)):
        outcome = Engine(Options(steps=steps)).check(problem)
    show(f"{outcome.verdict} {outcome.reason}".strip())
    if outcome.proof is None:
        return None
    return {makers[node.step] for node in outcome.proof.nodes() if node.step in makers}


def main() -> None:
    parser = ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("file", help="a problem, in SMT-LIB or as a .sb file")
    parser.add_argument("-e", "--entailment", help="`A |- B`, with the definitions of the file")
    parser.add_argument("--steps", type=int, default=6000)
    parser.add_argument("--without", nargs="+", default=[], help="tactics, or whole mechanisms")
    options = parser.parse_args()
    try:
        if options.entailment:
            problem = parse_entailment(options.entailment, Path(options.file).read_text("utf-8"))
        else:
            problem = load(options.file)
    except (InputError, OSError, UnicodeError) as error:
        parser.exit(2, f"{error}\n")
    used = tactics_in_proof(problem, options.steps, options.without, print)
    if used is not None:
        print("in the proof:", *sorted(used))


if __name__ == "__main__":
    main()
