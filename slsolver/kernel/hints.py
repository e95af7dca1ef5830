"""What the evaluator asks of the outside. No answer is trusted, and this class has none.

A hint is a key to sort by, values that are then checked, or a choice among sound moves. A bad one
costs time, or ends in "could not tell". The `asker` is the `Evaluation`, or for moves the
`Existential`, which an advisor may look into.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from slsolver.kernel.terms.model import Value
    from slsolver.kernel.terms.symbols import Sort, Var

    Move = tuple[Any, ...]  # the name of a move in `existentials.py`, and then its arguments


class Hints:
    def ranks(self, asker: Any, kind: str, items: list[Any], about: Any) -> Sequence[int]:
        """A number for each item, the lowest for the one that goes first.

        | `kind`    | `items`                 | `about`                                     |
        |-----------|-------------------------|---------------------------------------------|
        | goals     | those of a clause       | the variables with values, and the formula  |
        | conjuncts | formulas about one heap | None                                        |
        | variables | those of a counter      | the counter                                 |
        """
        return ()

    def moves(self, asker: Any, facts: list[Any], unknowns: list[Var]) -> Iterable[Move]:
        """Ways to decide whether the facts have a solution. The next is read if one fails."""
        return ()

    def domain(self, asker: Any, sort: Sort, arguments: list[Value]) -> list[Value]:
        """A few values, among which a counter with these arguments may have a derivation."""
        return []
