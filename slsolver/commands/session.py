"""The SMT-LIB 2.6 command language: one command in, at most one reply out."""

from __future__ import annotations

from time import monotonic

from slsolver import __version__
from slsolver.commands import replies
from slsolver.commands.settings import Settings
from slsolver.logic.budget import Budget, OutOfSteps, OutOfTime
from slsolver.runtime.guard import run_deep
from slsolver.runtime.runner import GRACE, MEMOUT, TIMEOUT, copy_of
from slsolver.syntax.sexpr import Expr, Rejected, excerpt, text_of
from slsolver.syntax.signature import expect_length, list_at
from slsolver.syntax.smtlib import Script, command_name
from slsolver.syntax.write_values import value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from slsolver.logic.model import Model, Value
    from slsolver.logic.terms import Problem, Term
    from slsolver.runtime.options import Options
    from slsolver.runtime.outcome import Outcome

UNSUPPORTED = "unsupported"
_FACTS: dict[str, str] = {
    ":name": '"slsolver"',
    ":version": replies.string(__version__),
    ":authors": '"the slsolver project"',
    ":error-behavior": "continued-execution",
}


class Unavailable(Rejected):
    """A well-formed request for what the last answer does not have."""


class Session:
    """`solve` answers each query under `options`, which `set-option` changes in place."""

    def __init__(self, options: Options, solve: Callable[[Problem], Outcome]) -> None:
        self.script = Script()
        self.settings = Settings(options)
        self.has_exited = False
        self._initial = copy_of(options)
        self._solve = solve
        self._answer: tuple[Problem, Outcome] | None = None  # until the assertion stack changes
        self._statistics: dict[str, int | float | str] = {"queries": 0}
        self._queries = 0
        self._changes = 0

    def execute(self, command: Expr) -> str | None:
        """The reply, if there is one. A command that raises `Rejected` has changed nothing."""
        handler = _COMMANDS.get(command_name(command), Session._change_stack)
        was_verbose = self.settings.print_success
        reply = handler(self, command)
        verbose = self.settings.print_success or (was_verbose and command[0] == "reset")
        return "success" if reply is None and verbose else reply

    def postpone(self, check: Expr) -> Callable[[], str]:
        """Take the query now. It is solved when the result is called, if it ever is."""
        problem, changes = self.script.problem(check), self._changes

        def verdict() -> str:
            outcome = self._solve(problem)
            self._answer = (problem, outcome) if changes == self._changes else None
            self._queries += 1
            self._statistics = {"queries": self._queries, **outcome.statistics}
            return outcome.verdict

        return verdict

    def _change_stack(self, command: Expr) -> None:
        self.script.run(command)
        self._changes += 1
        self._answer = None

    def _reset(self, command: Expr) -> None:
        self._change_stack(command)
        options = self.settings.options
        for name in type(options).__slots__:
            setattr(options, name, getattr(self._initial, name))
        self.settings = Settings(options)

    def _check(self, command: Expr) -> str:
        return self.postpone(command)()

    def _model(self, command: Expr) -> tuple[Problem, Model]:
        if self._answer is None or self._answer[1].model is None:
            raise Unavailable("no model is available", command)
        return self._answer[0], self._answer[1].model

    def _get_model(self, command: Expr) -> str:
        expect_length(command, 1, "(get-model)")
        problem, model = self._model(command)
        return replies.model(problem, model)

    def _get_value(self, command: Expr) -> str:
        expect_length(command, 2, "(get-value (term ...))")
        items = list_at(command, 1, "a list of terms")
        if not items:
            raise Rejected("expected at least one term", items)
        problem, model = self._model(command)
        mark = self.script.signature.mark()
        terms = self.script.terms(items)
        self.script.signature.undo(mark)  # asking for a value names nothing
        pairs = []
        for i, term in enumerate(terms):
            found = self._evaluate(term, problem, model)
            if found is None:
                raise Unavailable(f"cannot evaluate {excerpt(items[i])}", items, i)
            pairs.append(f"({text_of(items[i])} {value(found, term.sort)})")
        return f"({' '.join(pairs)})"

    def _evaluate(self, term: Term, problem: Problem, model: Model) -> Value | None:
        if term.op == "var" and term.value in model.values:
            return model.values[term.value]
        from slsolver.kernel.evaluate import value_of
        from slsolver.pure.solver import PureSolver

        options = self.settings.options
        seconds = options.timeout
        solver = PureSolver(options.backend, options.pure)
        deadline = None if seconds is None else monotonic() + seconds
        solver.budget = Budget(options.steps or float("inf"), deadline)
        try:
            return run_deep(
                lambda: value_of(term, problem, model, solver, solver.budget),
                None if seconds is None else seconds + GRACE,
            )
        except (OutOfSteps, OutOfTime, RecursionError, MemoryError):
            return None

    def _get_proof(self, command: Expr) -> str:
        expect_length(command, 1, "(get-proof)")
        if self._answer is None or self._answer[1].proof is None:
            raise Unavailable("no proof is available", command)
        from slsolver.certificate.write import dumps

        problem, outcome = self._answer
        certificate = run_deep(lambda: dumps(problem, outcome))
        one_line = "".join([line.strip() for line in certificate.split("\n")])
        return f"(proof {replies.string(one_line)})"

    def _get_info(self, command: Expr) -> str:
        expect_length(command, 2, "(get-info :keyword)")
        name = _keyword(command)
        if name == ":all-statistics":
            return replies.attributes(self._statistics)
        if name == ":assertion-stack-levels":
            return f"({name} {self.script.depth})"
        if name == ":reason-unknown":
            if self._answer is None or self._answer[1].verdict != "unknown":
                raise Unavailable("no reason is available: no query has been left open", command)
            reason = self._answer[1].reason
            return f"({name} {reason if reason in (TIMEOUT, MEMOUT) else replies.string(reason)})"
        return f"({name} {_FACTS[name]})" if name in _FACTS else UNSUPPORTED

    def _set_info(self, command: Expr) -> None:
        if len(command) != 2:
            expect_length(command, 3, "(set-info :keyword value)")
        _keyword(command)

    def _get_option(self, command: Expr) -> str:
        expect_length(command, 2, "(get-option :keyword)")
        return self.settings.get(_keyword(command)) or UNSUPPORTED

    def _set_option(self, command: Expr) -> str | None:
        return None if self.settings.set(_keyword(command), command) else UNSUPPORTED

    def _echo(self, command: Expr) -> str:
        expect_length(command, 2, '(echo "text")')
        text = command[1]
        if not isinstance(text, str) or text[0] != '"':
            raise Rejected(f"expected a string, found {excerpt(text)}", command, 1)
        return text

    def _exit(self, command: Expr) -> None:
        expect_length(command, 1, "(exit)")
        self.has_exited = True

    def _unsupported(self, _: Expr) -> str:
        return UNSUPPORTED


def _keyword(command: Expr) -> str:
    item = command[1] if len(command) > 1 else None
    if not isinstance(item, str) or item[0] != ":":
        raise Rejected(f"expected ({command[0]} :keyword ...), found {excerpt(command)}", command)
    return item


_COMMANDS: dict[str, Callable[[Session, Expr], str | None]] = {
    "check-sat": Session._check,
    "check-sat-assuming": Session._check,
    "echo": Session._echo,
    "exit": Session._exit,
    "get-assertions": Session._unsupported,
    "get-assignment": Session._unsupported,
    "get-info": Session._get_info,
    "get-model": Session._get_model,
    "get-option": Session._get_option,
    "get-proof": Session._get_proof,
    "get-unsat-assumptions": Session._unsupported,
    "get-unsat-core": Session._unsupported,
    "get-value": Session._get_value,
    "reset": Session._reset,
    "set-info": Session._set_info,
    "set-option": Session._set_option,
}
