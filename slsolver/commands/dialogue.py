"""The SMT-LIB 2.6 command language: one command in, at most one reply out."""

from __future__ import annotations

from slsolver.commands import gaps, replies
from slsolver.commands.inquiries import Asked, Inquiry, Unavailable, frame_text
from slsolver.commands.settings import Settings
from slsolver.logic.queries import only_lemmas
from slsolver.runtime.options import Z3_UNITS_PER_STEP
from slsolver.runtime.outcome import lemma_failure
from slsolver.syntax.script import Script, command_name
from slsolver.syntax.sexpr import Expr, Refusal, excerpt, expect_length, text_of
from slsolver.syntax.smtlib import CHECKS
from slsolver.version import VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from slsolver.logic.queries import FrameQuery
    from slsolver.runtime.answer import Summary
    from slsolver.runtime.runner import Runner

UNSUPPORTED = "unsupported"
_FACTS = {
    ":name": '"slsolver"',
    ":version": replies.string(VERSION),
    ":authors": '"the slsolver project"',
}
_ABOUT_ANSWER = {":explanation": Inquiry.explanation, ":frame-is-exact": Inquiry.exactness}
_KEEP_THE_ANSWER = ("define-const", "define-fun", "define-sort")  # they only abbreviate


class Dialogue:
    """`set-option` changes the runner's options in place. `given` are the command line's."""

    def __init__(
        self, runner: Runner, given: dict[str, str] | None = None, dialect: str | None = None
    ) -> None:
        self.runner = runner
        self.script = Script(dialect)
        self.has_exited = False
        self.stops_at_errors = False
        self.unreported: Summary | None = None  # for whoever has more to say about each answer
        self._given, self._initial = given or {}, runner.options.settings()
        self._restore_options()
        self._answer: Inquiry | None = None  # until the assertion stack changes
        self._statistics: dict[str, int | float | str] = {"queries": 0}
        self._queries = 0
        self._changes = 0
        self._names: list[str | None] = []  # of the assertions
        self._texts: list[str] = []
        self._gaps = gaps.Gaps()

    def execute(self, command: Expr) -> str | None:
        """The reply, if there is one. A command that raises `Refusal` has changed nothing."""
        handler = _COMMANDS.get(command_name(command), Dialogue._change_stack)
        was_verbose = self.settings.is_on(":print-success")
        reply = handler(self, command)
        verbose = self.settings.is_on(":print-success") or (was_verbose and command[0] == "reset")
        return "success" if reply is None and verbose else reply

    def postpone(self, check: Expr) -> Callable[[], str]:
        """Take the query now. It is solved when the result is called, if it ever is."""
        asked, changes = Asked(self.script, check, self.script.problem(check)), self._changes

        def verdict() -> str:
            answer = self._ask(asked)
            if changes != self._changes:
                self._answer = None
            if answer.summary.verdict == "sat" and self.settings.is_on(":dump-models"):
                return f"sat\n{answer.dumped_model(self._is_standard())}"
            return answer.summary.verdict

        return verdict

    def _ask(self, asked: Asked, query: FrameQuery | None = None) -> Inquiry:
        summary = self.runner.solve(asked.problem, query)
        if summary.model is not None and self._gaps.is_open:
            summary.withdraw(gaps.REASON)
        self._answer, self.unreported = Inquiry(self.runner, asked, summary), summary
        self._queries += 1
        self._statistics = {"queries": self._queries, **summary.statistics}
        return self._answer

    def _check(self, command: Expr) -> str:
        return self.postpone(command)()

    def _infer(self, command: Expr) -> str:
        problem, query = self.script.frame_query(command)
        answer = self._ask(Asked(self.script, command, problem), query)
        return frame_text(self.runner, answer.summary, infix=False)

    def _change_stack(self, command: Expr) -> None:
        try:
            self.script.run(command)
        except Refusal as refusal:
            self._gaps.refuse(command, refusal.is_unsupported, self.script)
            raise
        self._gaps.follow(command, self.script)
        count = len(self.script.assertions)
        del self._names[count:], self._texts[count:]
        if len(self._names) < count:
            self._names.append(_name_of(command[1]))
            if self.settings.is_on(":produce-assertions"):
                self._texts.append(text_of(command[1], is_term=True))
        if command[0] not in _KEEP_THE_ANSWER:
            self._changes += 1
            self._answer = None

    def _declare_lemma(self, command: Expr) -> None:
        mark = self.script.signature.mark()
        self._change_stack(command)
        if (summary := self.runner.solve(only_lemmas(self.script.problem()))).verdict != "unsat":
            self.script.signature.undo(mark)
            raise Refusal(lemma_failure(summary.reason), command, 1)

    def _reset(self, command: Expr) -> None:
        self._change_stack(command)
        self._restore_options()

    def _restore_options(self) -> None:
        for name, value in self._initial.items():
            setattr(self.runner.options, name, value)
        self.settings = Settings(self.runner.options, self._given)
        self.script.global_declarations = self.settings.is_on(":global-declarations")

    def _is_standard(self) -> bool:
        return self.settings.is_on(":standard-replies")

    def _last(self, command: Expr, wanted: str, shape: str = "") -> Inquiry:
        expect_length(command, 2 if shape else 1, shape or f"({command[0]})")
        if self._answer is None:
            raise Unavailable(f"no {wanted} is available", command)
        return self._answer

    def _get_model(self, command: Expr) -> str:
        return self._last(command, "model").model_text(command, self._is_standard())

    def _get_value(self, command: Expr) -> str:
        return self._last(command, "model", "(get-value (term ...))").values(command)

    def _get_assignment(self, command: Expr) -> str:
        return self._last(command, "model").assignment(command)

    def _labels(self, command: Expr) -> str:
        """Boogie takes an error here for a proof, so there never is one."""
        return "(labels)" if self._answer is None else self._answer.labels(command)

    def _get_proof(self, command: Expr) -> str:
        return self._last(command, "proof").proof(command)

    def _get_unsat_core(self, command: Expr) -> str:
        return self._last(command, "unsat core").core(command, self._names)

    def _get_unsat_assumptions(self, command: Expr) -> str:
        return self._last(command, "unsat core").unsat_assumptions(command, len(self._names))

    def _get_assertions(self, command: Expr) -> str:
        expect_length(command, 1, "(get-assertions)")
        if not self.settings.is_on(":produce-assertions"):
            raise Unavailable("assertions are kept only under :produce-assertions", command)
        return f"({' '.join(self._texts)})"

    def _get_info(self, command: Expr) -> str:
        expect_length(command, 2, "(get-info :keyword)")
        name = _keyword(command)
        if name == ":all-statistics":
            return replies.attributes(self._statistics)
        if name == ":assertion-stack-levels":
            return f"({name} {self.script.depth})"
        if name == ":error-behavior":
            return f"({name} {'immediate-exit' if self.stops_at_errors else 'continued-execution'})"
        if name == ":rlimit" and self._is_standard():
            return f"({name} {int(self._statistics.get('steps', 0)) * Z3_UNITS_PER_STEP})"
        if name in _ABOUT_ANSWER:
            answer = self._last(command, "answer", "(get-info :keyword)")
            return f"({name} {_ABOUT_ANSWER[name](answer, command)})"
        if name == ":reason-unknown":
            if self._answer is None or self._answer.summary.verdict not in ("unknown", "fail"):
                raise Unavailable("no reason is available: no query has been left open", command)
            return f"({name} {replies.reason(self._answer.summary.reason, self._is_standard())})"
        return f"({name} {_FACTS[name]})" if name in _FACTS else UNSUPPORTED

    def _set_info(self, command: Expr) -> None:
        if len(command) != 2:
            expect_length(command, 3, "(set-info :keyword value)")
        _keyword(command)

    def _get_option(self, command: Expr) -> str:
        expect_length(command, 2, "(get-option :keyword)")
        return self.settings.get(_keyword(command)) or UNSUPPORTED

    def _set_option(self, command: Expr) -> str | None:
        has_assertions = bool(self.script.assertions or self.script.depth)
        if not self.settings.set(_keyword(command), command, has_assertions):
            return UNSUPPORTED
        self.script.global_declarations = self.settings.is_on(":global-declarations")
        return None

    def _echo(self, command: Expr) -> str:
        expect_length(command, 2, '(echo "text")')
        text = command[1]
        if not isinstance(text, str) or text[0] != '"':
            raise Refusal(f"expected a string, found {excerpt(text)}", command, 1)
        return text

    def _exit(self, command: Expr) -> None:
        expect_length(command, 1, "(exit)")
        self.has_exited = True


def _keyword(command: Expr) -> str:
    item = command[1] if len(command) > 1 else None
    if not isinstance(item, str) or item[0] != ":":
        raise Refusal(f"expected ({command[0]} :keyword ...), found {excerpt(command)}", command)
    return item


def _name_of(assertion: Expr | str) -> str | None:
    while isinstance(assertion, Expr) and assertion[0] == "!":
        if ":named" in assertion[2:-1]:
            return text_of(assertion[assertion.index(":named", 2) + 1], is_term=True)
        assertion = assertion[1]
    return None


_COMMANDS: dict[str, Callable[[Dialogue, Expr], str | None]] = {
    **dict.fromkeys(CHECKS, Dialogue._check),
    "declare-lemma": Dialogue._declare_lemma,
    "echo": Dialogue._echo,
    "exit": Dialogue._exit,
    "get-assertions": Dialogue._get_assertions,
    "get-assignment": Dialogue._get_assignment,
    "get-biabduct": Dialogue._infer,
    "get-frame": Dialogue._infer,
    "get-info": Dialogue._get_info,
    "get-model": Dialogue._get_model,
    "get-option": Dialogue._get_option,
    "get-proof": Dialogue._get_proof,
    "get-unsat-assumptions": Dialogue._get_unsat_assumptions,
    "get-unsat-core": Dialogue._get_unsat_core,
    "get-value": Dialogue._get_value,
    "labels": Dialogue._labels,
    "reset": Dialogue._reset,
    "set-info": Dialogue._set_info,
    "set-option": Dialogue._set_option,
}
