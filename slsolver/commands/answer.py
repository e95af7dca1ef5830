"""What a script may ask about the answer to its last query."""

from __future__ import annotations

from slsolver.commands import replies
from slsolver.logic.symbols import BOOL
from slsolver.runtime.outcome import Outcome
from slsolver.syntax.sexpr import Expr, Rejected, excerpt, text_of
from slsolver.syntax.signature import list_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection

    from slsolver.logic.model import Model
    from slsolver.logic.queries import FrameQuery
    from slsolver.logic.symbols import Var
    from slsolver.logic.terms import Problem
    from slsolver.runtime.reply import Reply
    from slsolver.runtime.runner import Runner
    from slsolver.syntax.script import Script


class Unavailable(Rejected):
    """A well-formed request for what the last answer does not have."""


class Answer:
    """An `Outcome` of `problem`, or the `Reply` to a frame `query` about it.

    `elements` are the constants that stand for values such as `(as @Loc_1 Loc)` in the problem.
    """

    def __init__(
        self,
        problem: Problem,
        result: Outcome | Reply,
        command: Expr | None = None,
        elements: Collection[Var] = (),
        query: FrameQuery | None = None,
    ) -> None:
        self.problem = problem
        self.result = result
        self.query = query
        self._command = command
        self._elements = elements

    @property
    def checks(self) -> tuple[tuple[Problem, Outcome], ...]:
        result = self.result
        return ((self.problem, result),) if isinstance(result, Outcome) else result.checks

    @property
    def is_certified(self) -> bool:
        return any(outcome.certified for _, outcome in self.checks)

    def model(self) -> tuple[Problem, Model] | None:
        found = next((it.model for _, it in self.checks if it.model is not None), None)
        if found is not None and self._elements:
            from slsolver.syntax.elements import as_named

            return as_named(self.problem, found, self._elements)
        return None if found is None else (self.problem, found)

    def explanation(self) -> str:
        from slsolver.explain.text import explain

        return "\n".join([explain(*check) for check in self.checks]) or self.result.reason

    def certificate(self) -> str:
        from slsolver.certificate.write import dumps

        if isinstance(self.result, Outcome) or self.query is None:
            return dumps(*self.checks[0])
        from slsolver.certificate import replies as frames

        checks = [dumps(*check) for check in self.checks]
        return frames.dumps(self.problem, self.query, self.result, checks)

    def picture(self) -> str:
        from slsolver.explain.graph import to_dot

        return to_dot(*self.checks[0])

    def assumptions(self) -> list[str]:
        if self._command is None or self._command[0] != "check-sat-assuming":
            return []
        return [text_of(item, is_term=True) for item in self._command[1]]

    def model_text(self, command: Expr, is_standard: bool) -> str:
        if is_standard and self.result.verdict == "unknown":
            return "()"  # clients ask all the same, and take an error for a crash
        return replies.model(*self._model_for(command), is_standard)

    def values(self, command: Expr, script: Script, runner: Runner) -> str:
        from slsolver.syntax.write_values import value

        items = list_at(command, 1, "a list of terms")
        if not items:
            raise Rejected("expected at least one term", items)
        model, terms = self._model_for(command), script.terms_about_model(items)
        pairs = []
        for i, term in enumerate(terms):
            found = runner.evaluate(term, *model)
            if found is None:
                raise Unavailable(f"cannot evaluate {excerpt(items[i])}", items, i)
            pairs.append(f"({text_of(items[i], is_term=True)} {value(found, term.sort)})")
        return f"({' '.join(pairs)})"

    def assignment(self, command: Expr, script: Script, runner: Runner) -> str:
        model, pairs = self._model_for(command), []
        for name, term in script.signature.named.items():
            if term.sort is BOOL:
                truth = runner.evaluate(term, *model)
                if truth is None:
                    raise Unavailable(f"cannot evaluate {excerpt(name)}", command)
                pairs.append(f"({text_of(name, is_term=True)} {'true' if truth else 'false'})")
        return f"({' '.join(pairs)})"

    def labels(self, script: Script, runner: Runner) -> str:
        """Z3's: each `:lblpos` that is true and `:lblneg` that is false, as far as is known."""
        model = self.model()
        names: dict[str, None] = {}
        for name, is_positive, term in script.signature.labels:
            truth = runner.evaluate(term, *model) if term and model else None
            if self.result.verdict != "unsat" and truth in (None, is_positive):
                names[name] = None
        return f"({' '.join(['labels', *names])})"

    def proof(self, command: Expr) -> str:
        if not self.checks or self.checks[0][1].proof is None:
            raise Unavailable("no proof is available", command)
        one_line = "".join([line.strip() for line in self.certificate().split("\n")])
        return f"(proof {replies.string(one_line)})"

    def core(self, command: Expr, names: dict[int, str], runner: Runner) -> str:
        """`names` has the assertions that may be left out, by their position."""
        from slsolver.commands.cores import minimal_core

        if self.result.verdict != "unsat":
            raise Unavailable("no unsat core is available", command)
        core = minimal_core(runner, *self.checks[0], list(names))
        return f"({' '.join([names[position] for position in core])})"

    def _model_for(self, command: Expr) -> tuple[Problem, Model]:
        if (model := self.model()) is None:
            raise Unavailable("no model is available", command)
        return model
