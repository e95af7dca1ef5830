"""An incremental session: declarations, a stack of assertions, and a solver for them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Self

from slsolver.api import Inference, Result, Solver, require_limit
from slsolver.builder import Builder
from slsolver.expressions import SOURCE, Expression, Operand, form, parsed, syntax_of
from slsolver.logic.queries import only_lemmas
from slsolver.runtime.outcome import lemma_failure
from slsolver.syntax.errors import InputError
from slsolver.syntax.sexpr import Refusal
from slsolver.syntax.write_terms import TermWriter


class Session(Builder):
    """A builder whose problems go to a solver of its own. `options` are those of `Solver`.

    A `timeout` that is given to a call holds for that call alone.
    """

    def __init__(self, declarations: str = "", **options: Any) -> None:
        self._solver = Solver(**options)
        super().__init__(declarations)

    def add(self, *assertions: Operand) -> None:
        """If one is refused, none is added."""
        self.problem(*assertions)
        for assertion in assertions:
            self._run(form("assert", syntax_of(assertion)))

    def push(self) -> None:
        self._run(form("push", "1"))

    def pop(self) -> None:
        """Take back all that was declared, added or proved since the last `push`."""
        self._run(form("pop", "1"))
        while self._commands and self._commands.pop()[0] != "push":  # no copy needs them
            pass

    def check(self, *assumptions: Operand, timeout: float | None = None) -> Result:
        with self._limited(timeout):
            return self._solver.check(self.problem(*assumptions))

    def frame(
        self, needed: Operand, unknowns: Iterable[Expression] = (), timeout: float | None = None
    ) -> Inference:
        """What is left without `needed`. It may choose the values of the constants `unknowns`."""
        return self._infer(["get-frame"], needed, unknowns, timeout)

    def biabduct(
        self, needed: Operand, unknowns: Iterable[Expression] = (), timeout: float | None = None
    ) -> Inference:
        """As `frame`, with a part that the assertions lack."""
        missing = self._script.signature.unused_name("missing")
        return self._infer(["get-biabduct", missing], needed, unknowns, timeout)

    def lemma(
        self, name: str, sorts: Iterable[str], claim: Callable[..., tuple[Operand, Operand]]
    ) -> None:
        """It is proved at once. Raises `InputError` if it is refuted or not proved."""
        mark, count = self._script.signature.mark(), len(self._commands)
        super().lemma(name, sorts, claim)
        if (result := self._solver.check(only_lemmas(self.problem()))).verdict != "unsat":
            self._script.signature.undo(mark)
            del self._commands[count:]
            raise InputError(SOURCE, 0, 0, lemma_failure(result.reason))

    def cancel(self) -> None:
        """From another thread: end the call that is under way."""
        self._solver.cancel()

    def close(self) -> None:
        self._solver.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getstate__(self) -> Any:
        return super().__getstate__(), self._solver

    def __setstate__(self, state: Any) -> None:
        super().__setstate__(state[0])
        self._solver = state[1]

    def _infer(
        self,
        head: list[str],
        needed: Operand,
        unknowns: Iterable[Expression],
        timeout: float | None,
    ) -> Inference:
        """The reply's auxiliary predicates are defined, so that its parts can be used."""
        signature, names = self._script.signature, [syntax_of(each) for each in unknowns]
        writer = TermWriter(self._script.namespace())
        try:
            self._declare_foreign(form(syntax_of(needed), *names))
            sorts = [parsed(writer.sort(term.sort))[0] for term in self._script.terms(form(*names))]
            variables = form(*map(form, names, sorts))
            command = form(*head, signature.unused_name("frame"), variables, syntax_of(needed))
            problem, query = self._script.frame_query(command)
        except Refusal as fault:
            raise fault.in_file(SOURCE) from None
        with self._limited(timeout):
            inference = Inference(problem, query, self._solver._runner)
        auxiliaries: Any = parsed(inference.smtlib)[: -len(head)]
        for definition in auxiliaries:
            self._run(definition)
        return inference

    @contextmanager
    def _limited(self, timeout: float | None) -> Iterator[None]:
        require_limit("timeout", timeout)
        options = self._solver._runner.options
        usual, options.timeout = options.timeout, timeout or options.timeout
        try:
            yield
        finally:
            options.timeout = usual
