"""What becomes of a request for a frame."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.problem import Function, Problem
    from slsolver.runtime.outcome import Outcome


class Reply:
    """`verdict` is found (with `frame`), infeasible, or fail (with `reason`).

    `missing` is set if the query names it. `auxiliaries` are recursive predicates that the reply
    brings along, each of which calls only itself and earlier ones. `checks` are the problems of
    `logic/queries.py` that the verdict rests on, each with its certified outcome:

    | Verdict             | Checks                                           |
    |---------------------|--------------------------------------------------|
    | found               | A proof of `entailment`                          |
    | found, with missing | That proof, and then a model of `completed`      |
    | infeasible          | A model of `entailment` with no frame            |
    """

    __slots__ = (
        "auxiliaries",
        "checks",
        "frame",
        "missing",
        "open",
        "reason",
        "statistics",
        "verdict",
    )

    def __init__(
        self,
        verdict: str,
        *,
        frame: Function | None = None,
        missing: Function | None = None,
        auxiliaries: tuple[Function, ...] = (),
        checks: tuple[tuple[Problem, Outcome], ...] = (),
        reason: str = "",
    ) -> None:
        self.verdict = verdict
        self.frame = frame
        self.missing = missing
        self.auxiliaries = auxiliaries
        self.checks = checks
        self.reason = reason
        self.open: Outcome | None = None  # after `fail`, the last entailment that was not proved
        self.statistics: dict[str, int | float | str] = {}

    @property
    def definitions(self) -> tuple[Function, ...]:
        """In the order in which they are printed."""
        return tuple(f for f in (*self.auxiliaries, self.missing, self.frame) if f is not None)
