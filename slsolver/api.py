"""The Python interface: get a problem, check it, and read the answer."""

from __future__ import annotations

import os
import weakref
from collections.abc import Callable
from functools import cached_property
from shutil import get_terminal_size
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, cast

from slsolver.expressions import Expression, parsed
from slsolver.kernel.terms.problem import Problem
from slsolver.pure.backend import require
from slsolver.runtime import tasks
from slsolver.runtime.answer import Summary, certificate, explanation, picture, unpacked
from slsolver.runtime.entailments import definition_texts, split_entailment
from slsolver.runtime.options import Options
from slsolver.runtime.runner import Runner
from slsolver.runtime.worker import Stopped, Worker
from slsolver.syntax.files import load
from slsolver.syntax.sexpr import atom_of
from slsolver.syntax.smtlib import parse_problem
from slsolver.values import Model, public_model

if TYPE_CHECKING:
    from slsolver.kernel.proof import Proof
    from slsolver.logic.queries import FrameQuery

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


def require_limit(name: str, limit: float | None) -> None:
    if limit is not None and not 0 < limit < float("inf"):
        raise ValueError(f"{name} must be positive and finite, or None, not {limit!r}")


class _Evidence:
    """What every answer has. `reason` says why there is none.

    The proof or model is kept as bytes, so an answer outlives its solver and can be pickled.
    """

    def __init__(self, problem: Problem, summary: Summary, worker: Worker) -> None:
        assert isinstance(summary.evidence, bytes)
        self._packed, self._verdict = summary.evidence, summary.verdict
        self._worker: weakref.ref[Worker] | None = weakref.ref(worker)
        self.reason: str = summary.reason
        self.certified: bool = summary.is_certified
        self.statistics: dict[str, int | float | str] = summary.statistics
        self.model: Model | None = None
        if summary.model is not None:
            self.model = public_model(problem, summary.model)

    def explain(self) -> str:
        """The proof, the model, or where the search stuck, for a person."""
        return str(self._make(explanation, get_terminal_size((0, 0)).columns))

    def certificate(self) -> str:
        """The proof or model as JSON for `slsolver-check`. Raises `ValueError` if there is none."""
        self._require_evidence()
        return str(self._make(certificate))

    def dot(self) -> str:
        """The proof or heap as a Graphviz picture. Raises `ValueError` if there is none."""
        self._require_evidence()
        return str(self._make(picture))

    def _require_evidence(self) -> None:
        if not self.certified:
            raise ValueError(f"this {self._verdict} has no proof or model")

    def _make(self, make: Callable[..., Any], *arguments: object) -> Any:
        """In the solver's worker if that is idle, and else in one that ends with this call."""
        request = (self._packed, make, *arguments)
        worker = None if self._worker is None else self._worker()
        try:
            if worker is not None and worker.turn.acquire(blocking=False):
                try:
                    if worker.is_running:
                        return worker.call(tasks.about, *request)
                finally:
                    worker.turn.release()
            return Worker().call(tasks.about, *request)
        except Stopped as stopped:
            raise RuntimeError(stopped.reason) from None

    def __getstate__(self) -> dict[str, object]:
        state = {name: value for name, value in vars(self).items() if name != "proof"}
        return state | {"_worker": None}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {': '.join(filter(None, [self._verdict, self.reason]))}>"


class Result(_Evidence):
    """The answer to one problem."""

    @property
    def verdict(self) -> Verdict:
        return cast("Verdict", self._verdict)

    @cached_property
    def proof(self) -> Proof | None:
        return unpacked(self._packed).checks[0][1].proof if self._verdict == "unsat" else None


class Inference(_Evidence):
    """The answer to a request for a frame.

    `smtlib` and `infix` are the definitions that were found, or else empty. `model` shows why there
    is no frame, or that the missing part can be added.
    """

    def __init__(self, problem: Problem, query: FrameQuery, runner: Runner) -> None:
        super().__init__(problem, runner.solve_for_keeps(problem, query), runner.worker)
        self._settings, self._abduces = runner.options.settings(), query.missing is not None
        self._variables = [atom_of(variable.name) for variable in query.variables]

    @property
    def verdict(self) -> Literal["found", "infeasible", "fail"]:
        return cast('Literal["found", "infeasible", "fail"]', self._verdict)

    @cached_property
    def is_exact(self) -> bool | None:
        """Whether the kernel has checked that nothing was lost. None if that is not decided."""
        return cast("bool | None", self._make(tasks.exactness, self._settings))

    @property
    def frame(self) -> Expression | None:
        """What is left. It speaks of the query's variables by the names that they have there."""
        return self._body(-1) if self._verdict == "found" else None

    @property
    def missing(self) -> Expression | None:
        return self._body(-2) if self._verdict == "found" and self._abduces else None

    def _body(self, place: int) -> Expression:
        definition: Any = parsed(self.smtlib)[place]
        pairs = zip([name for name, _ in definition[2]], self._variables, strict=False)
        names = {Expression(old): Expression(new) for old, new in pairs if old != new}
        return Expression(definition[4]).substitute(names) if names else Expression(definition[4])

    @cached_property
    def smtlib(self) -> str:
        return "\n".join(self._make(definition_texts, False))

    @cached_property
    def infix(self) -> str:
        return "\n".join(self._make(definition_texts, True))


class Solver:
    """Checks problems, and keeps lemmas between those that share their definitions.

    The arguments are the command line's options. `timeout` is in seconds, for each problem.
    `certified` has no effect, since the kernel checks every answer.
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
        strategy: str = "default",
    ) -> None:
        require_limit("timeout", timeout)
        require_limit("steps", steps)
        options = Options(
            timeout=timeout,
            steps=steps,
            backend=backend,
            lemmas=lemmas,
            mutual=mutual,
            pure=pure,
            strategy=strategy,
        )
        require(backend)
        self._runner = Runner(options, Worker())

    def check(self, problem: Problem) -> Result:
        _require_problem(problem)
        return Result(problem, self._runner.solve_for_keeps(problem), self._runner.worker)

    def frame(self, entailment: Problem) -> Inference:
        """For `A |- exists v. B`, a predicate such that `A |- exists v. B * frame(v)`."""
        return self._infer(entailment, abduces=False)

    def biabduct(self, entailment: Problem) -> Inference:
        """For `A |- exists v. B`, predicates such that `A * missing |- exists v. B * frame(v)`."""
        return self._infer(entailment, abduces=True)

    def _infer(self, entailment: Problem, abduces: bool) -> Inference:
        _require_problem(entailment)
        return Inference(*split_entailment(entailment, abduces), self._runner)

    def cancel(self) -> None:
        """From another thread: end the query that is under way, with the reason "cancelled"."""
        self._runner.worker.cancel()

    def close(self) -> None:
        """End the worker process, with all that it keeps. The solver can still be used."""
        self._runner.worker.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
