"""The Python interface: get a problem, check it, and read the answer."""

from __future__ import annotations

import os
from functools import cached_property
from threading import Lock
from typing import TYPE_CHECKING, Literal, Self, TypeAlias, cast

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

Verdict: TypeAlias = Literal["sat", "unsat", "unknown"]


def read(path: str | os.PathLike[str]) -> Problem:
    """The problem in an SMT-LIB or `.sb` file. Raises `InputError`."""
    return load(path)


def parse(text: str) -> Problem:
    """What the last `(check-sat)` of an SMT-LIB script asks. Raises `InputError`."""
    _require_text(text)
    return parse_problem(text)


def parse_entailment(entailment: str, definitions: str = "") -> Problem:
    """`A |- B` in infix notation, which is valid if the problem is unsat. Raises `InputError`."""
    from slsolver.syntax import infix

    _require_text(entailment, definitions)
    return infix.parse_entailment(entailment, definitions)


def _require_text(*texts: object) -> None:
    for text in texts:
        if not isinstance(text, str):
            raise TypeError(f"expected a str, not a {type(text).__name__}; read() takes a path")


class Result:
    """The answer to one problem. `reason` says why it is unknown."""

    def __init__(self, problem: Problem, outcome: Outcome) -> None:
        self._problem = problem
        self._outcome = outcome
        self.verdict = cast("Verdict", outcome.verdict)
        self.reason: str = outcome.reason
        self.certified: bool = outcome.certified
        self.proof: Proof | None = outcome.proof
        self.statistics: dict[str, int | float | str] = outcome.statistics

    @cached_property
    def model(self) -> Model | None:
        found = self._outcome.model
        return None if found is None else run_deep(lambda: public_model(self._problem, found))

    def explain(self) -> str:
        """The proof, the model, or where the search stuck, for a person."""
        from slsolver.explain.text import explain

        return run_deep(lambda: explain(self._problem, self._outcome))

    def certificate(self) -> str:
        """The proof or model as JSON for `slsolver-check`. Raises `ValueError` if there is none."""
        from slsolver.certificate.write import dumps

        self._require_evidence()
        return run_deep(lambda: dumps(self._problem, self._outcome))

    def dot(self) -> str:
        """The proof or heap as a Graphviz picture. Raises `ValueError` if there is none."""
        from slsolver.explain.graph import to_dot

        self._require_evidence()
        return run_deep(lambda: to_dot(self._problem, self._outcome))

    def _require_evidence(self) -> None:
        if not self.certified:
            raise ValueError(f"this {self.verdict} has no proof or model")

    def __repr__(self) -> str:
        return f"<Result {self.verdict}{': ' + self.reason if self.reason else ''}>"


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
        if not isinstance(problem, Problem):
            given = type(problem).__name__
            raise TypeError(f"expected a Problem from read, parse or a Builder, not a {given}")
        with self._busy:
            return Result(problem, self._runner.check(problem))

    def close(self) -> None:
        """Free what the solver keeps between problems. It can still be used."""
        with self._busy:
            self._runner.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
