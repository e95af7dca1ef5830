"""What the engines make of one problem."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.proof import Proof
    from slsolver.kernel.terms.heaps import Sequent
    from slsolver.kernel.terms.model import HeapModel
    from slsolver.kernel.terms.problem import Function

TIMEOUT, MEMOUT = "timeout", "memout"  # reasons, as SMT-LIB spells them
LEMMA = "the lemma"  # how the reason starts when one of the user's is not proved
CANCELLED = "cancelled"
TOO_DEEP = "the problem nests too deeply"
INTERNAL_ERROR = "internal error"  # how the reason starts when the fault is the solver's


class Outcome:
    """`verdict` is sat (with `model`), unsat (with `proof`) or unknown (with `reason`).

    `stuck` is a goal at which the proof search gave up, and `wanted` that goal as a lemma.
    """

    __slots__ = ("model", "proof", "reason", "statistics", "stuck", "verdict", "wanted")

    def __init__(
        self,
        verdict: str,
        *,
        model: HeapModel | None = None,
        proof: Proof | None = None,
        reason: str = "",
        stuck: Sequent | None = None,
    ) -> None:
        self.verdict = verdict
        self.model = model
        self.proof = proof
        self.reason = reason
        self.stuck = stuck
        self.wanted: Function | None = None
        self.statistics: dict[str, int | float | str] = {}

    @property
    def certified(self) -> bool:
        return self.model is not None or self.proof is not None


def lemma_failure(reason: str) -> str:
    """A worker that is stopped from outside does not say what it was at."""
    return reason if reason.startswith(LEMMA) else f"{LEMMA} is not proved: {reason}"
