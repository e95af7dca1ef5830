"""The Python interface: get a problem, check it, and read the answer."""

from __future__ import annotations

import os
from functools import cached_property
from threading import Lock
from typing import TYPE_CHECKING, Literal, Self, TypeAlias, cast

from slsolver.commands.answer import Answer
from slsolver.commands.frames import definition_texts, split_entailment
from slsolver.logic.terms import Problem
from slsolver.pure.backend import require
from slsolver.runtime.guard import run_deep
from slsolver.runtime.options import Options
from slsolver.runtime.outcome import Outcome
from slsolver.runtime.runner import Runner
from slsolver.syntax.files import load
from slsolver.syntax.smtlib import parse_problem
from slsolver.values import Model, public_model

if TYPE_CHECKING:
    from slsolver.kernel.proof import Proof
    from slsolver.logic.queries import FrameQuery
    from slsolver.runtime.reply import Reply

Verdict: TypeAlias = Literal["sat", "unsat", "unknown"]


def read(path: str | os.PathLike[str], dialect: str | None = None) -> Problem:
    """The problem in an SMT-LIB or `.sb` file. Raises `InputError`."""
    return load(path, dialect)


def parse(text: str, dialect: str | None = None) -> Problem:
    """What the last `(check-sat)` of an SMT-LIB script asks. Raises `InputError`."""
    _require_text(text)
    return parse_problem(text, dialect=dialect)


def parse_entailment(entailment: str, definitions: str = "") -> Problem:
    """`A |- B` in infix notation, which is valid if the problem is unsat. Raises `InputError`."""
    from slsolver.syntax import infix

    _require_text(entailment, definitions)
    return infix.parse_entailment(entailment, definitions)


def _require_text(*texts: object) -> None:
    for text in texts:
        if not isinstance(text, str):
            raise TypeError(f"expected a str, not a {type(text).__name__}; read() takes a path")


def _require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        given = type(problem).__name__
        raise TypeError(f"expected a Problem from read, parse or a Builder, not a {given}")


class _Evidence:
    """What every answer has. `reason` says why there is none."""

    def __init__(self, answer: Answer) -> None:
        self._answer = answer
        self.reason: str = answer.result.reason
        self.certified: bool = answer.is_certified
        self.statistics: dict[str, int | float | str] = answer.result.statistics

    @cached_property
    def model(self) -> Model | None:
        found = self._answer.model()
        return None if found is None else run_deep(lambda: public_model(*found))

    def explain(self) -> str:
        """The proof, the model, or where the search stuck, for a person."""
        return run_deep(self._answer.explanation)

    def certificate(self) -> str:
        """The proof or model as JSON for `slsolver-check`. Raises `ValueError` if there is none."""
        self._require_evidence()
        return run_deep(self._answer.certificate)

    def dot(self) -> str:
        """The proof or heap as a Graphviz picture. Raises `ValueError` if there is none."""
        self._require_evidence()
        return run_deep(self._answer.picture)

    def _require_evidence(self) -> None:
        if not self.certified:
            raise ValueError(f"this {self._answer.result.verdict} has no proof or model")

    def __repr__(self) -> str:
        words = ": ".join(filter(None, [self._answer.result.verdict, self.reason]))
        return f"<{type(self).__name__} {words}>"


class Result(_Evidence):
    """The answer to one problem."""

    def __init__(self, problem: Problem, outcome: Outcome) -> None:
        super().__init__(Answer(problem, outcome))
        self.verdict = cast("Verdict", outcome.verdict)
        self.proof: Proof | None = outcome.proof


class Inference(_Evidence):
    """The answer to a request for a frame.

    `smtlib` and `infix` are the definitions that were found, or else empty. `model` shows why there
    is no frame, or that the missing part can be added.
    """

    def __init__(self, problem: Problem, query: FrameQuery, reply: Reply) -> None:
        super().__init__(Answer(problem, reply, query=query))
        self.verdict = cast('Literal["found", "infeasible", "fail"]', reply.verdict)
        self._reply = reply

    @cached_property
    def smtlib(self) -> str:
        return run_deep(
            lambda: "\n".join(definition_texts(self._answer.problem, self._reply, False))
        )

    @cached_property
    def infix(self) -> str:
        return run_deep(
            lambda: "\n".join(definition_texts(self._answer.problem, self._reply, True))
        )


class Solver:
    """Checks problems, and keeps lemmas between those that share their definitions.

    The arguments are the command line's options. `timeout` is in seconds, for each problem.
    """

    def __init__(
        self,
        *,
        timeout: float | None = None,
        steps: int | None = None,
        backend: str = "z3",
        certified: bool = False,
        lemmas: bool = True,
        mutual: bool = True,
        pure: str = "builtin",
    ) -> None:
        for name, limit in (("timeout", timeout), ("steps", steps)):
            if limit is not None and not 0 < limit < float("inf"):
                raise ValueError(f"{name} must be positive and finite, or None, not {limit!r}")
        options = Options(
            timeout=timeout,
            steps=steps,
            backend=backend,
            certified=certified,
            lemmas=lemmas,
            mutual=mutual,
            pure=pure,
        )
        require(backend)
        self._runner = Runner(options)
        self._busy = Lock()

    def check(self, problem: Problem) -> Result:
        _require_problem(problem)
        with self._busy:
            return Result(problem, self._runner.check(problem))

    def frame(self, entailment: Problem) -> Inference:
        """For `A |- exists v. B`, a predicate such that `A |- exists v. B * frame(v)`."""
        return self._infer(entailment, abduces=False)

    def biabduct(self, entailment: Problem) -> Inference:
        """For `A |- exists v. B`, predicates such that `A * missing |- exists v. B * frame(v)`."""
        return self._infer(entailment, abduces=True)

    def _infer(self, entailment: Problem, abduces: bool) -> Inference:
        _require_problem(entailment)
        problem, query = split_entailment(entailment, abduces)
        with self._busy:
            return Inference(problem, query, self._runner.infer(problem, query))

    def close(self) -> None:
        """Free what the solver keeps between problems. It can still be used."""
        with self._busy:
            self._runner.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
