"""An answer with its evidence, and each text that can be made of it. They are made in a worker."""

from __future__ import annotations

from slsolver.kernel.terms.formulas import FALSE, TRUE
from slsolver.kernel.terms.heaps import ANY_HEAP
from slsolver.logic.packing import pack, unpack
from slsolver.runtime.outcome import Outcome

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.model import HeapModel
    from slsolver.kernel.terms.problem import Problem
    from slsolver.logic.queries import FrameQuery
    from slsolver.runtime.reply import Reply

_CONSTANTS = (TRUE, FALSE, ANY_HEAP, ANY_HEAP.symbol)  # that proofs have, and that `is` tests


class Answer:
    """An `Outcome` of `problem`, or the `Reply` to a frame `query` about it."""

    def __init__(
        self, problem: Problem, result: Outcome | Reply, query: FrameQuery | None = None
    ) -> None:
        self.problem = problem
        self.result = result
        self.query = query

    @property
    def checks(self) -> tuple[tuple[Problem, Outcome], ...]:
        result = self.result
        return ((self.problem, result),) if isinstance(result, Outcome) else result.checks

    @property
    def model(self) -> HeapModel | None:
        return next((it.model for _, it in self.checks if it.model is not None), None)

    def summary(self) -> Summary:
        summary = Summary(self.result.verdict, self.result.reason, self.result.statistics)
        summary.has_proof = any(outcome.proof is not None for _, outcome in self.checks)
        summary.model = self.model
        return summary


class Summary:
    """What the host is told of an answer. The `evidence` is None while only the worker has it."""

    def __init__(self, verdict: str, reason: str, statistics: dict[str, int | float | str]) -> None:
        self.verdict = verdict
        self.reason = reason
        self.statistics = statistics
        self.has_proof = self.is_withdrawn = False
        self.model: HeapModel | None = None
        self.evidence: Answer | bytes | None = None

    @property
    def is_certified(self) -> bool:
        return self.has_proof or self.model is not None

    def withdraw(self, reason: str) -> None:
        """Leave the query open after all."""
        self.verdict = "unknown" if self.verdict in ("sat", "unsat") else "fail"
        self.reason, self.is_withdrawn = reason, True
        self.has_proof, self.model = False, None
        self.statistics["certified"] = "false"


def packed(answer: Answer) -> bytes:
    """It can be unpacked in any process, and shares nothing with the original."""
    return pack(answer, _CONSTANTS)


def unpacked(data: bytes) -> Answer:
    answer: Answer = unpack(data, _CONSTANTS)
    return answer


def explanation(answer: Answer, width: int | None) -> str:
    from slsolver.explain.text import explain

    if not isinstance(answer.result, Outcome) and answer.result.open is not None:
        return explain(answer.problem, answer.result.open, width)
    return "\n".join(explain(*check, width) for check in answer.checks) or answer.result.reason


def picture(answer: Answer) -> str:
    from slsolver.explain.graph import to_dot

    return to_dot(*answer.checks[0])


def certificate(answer: Answer) -> str:
    from slsolver.certificate import replies, write

    checks = [write.dumps(*check) for check in answer.checks]
    if isinstance(answer.result, Outcome) or answer.query is None:
        return checks[0]
    return replies.dumps(answer.problem, answer.query, answer.result, checks)
