"""What a script may ask about the answer to its last query.

Evaluating and printing can take as long as solving, so the worker does both, under the same limits.
"""

from __future__ import annotations

from slsolver.commands import replies
from slsolver.kernel.terms.symbols import BOOL
from slsolver.runtime.answer import certificate, explanation
from slsolver.runtime.tasks import exactness
from slsolver.runtime.worker import Stopped
from slsolver.syntax.sexpr import Expr, Refusal, excerpt, list_at, text_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.model import HeapModel
    from slsolver.kernel.terms.problem import Problem
    from slsolver.kernel.terms.symbols import Term
    from slsolver.runtime.answer import Summary
    from slsolver.runtime.runner import Runner
    from slsolver.syntax.script import Script


class Unavailable(Refusal):
    """A well-formed request for what the last answer does not have."""


def frame_text(runner: Runner, summary: Summary, infix: bool) -> str:
    """The reply to a request for a frame. One that cannot be printed is withdrawn."""
    if summary.verdict == "found":
        try:
            return runner.about(summary, replies.frame, infix)
        except Stopped as stopped:
            summary.withdraw(stopped.reason)
    return summary.verdict


class Asked:
    """The `problem` that a `command` asks about, and the state of its script at that time.

    `elements` are the constants that stand for values such as `(as @Loc_1 Loc)` in the problem.
    """

    def __init__(self, script: Script, command: Expr, problem: Problem) -> None:
        self.script = script
        self.command = command
        self.problem = problem
        self.elements = set(script.signature.elements.values())
        self.mark = script.signature.mark()


class Inquiry:
    def __init__(self, runner: Runner, asked: Asked, summary: Summary) -> None:
        self.summary = summary
        self._runner = runner
        self._asked = asked
        self._script = asked.script
        self._mark, self._namespace = asked.mark, asked.problem.namespace
        self._shown: tuple[Problem, HeapModel] | None = None
        self._needless_assumptions: set[int] | None = None

    def model_text(self, command: Expr, is_standard: bool) -> str:
        if is_standard and self.summary.verdict == "unknown":
            return "()"  # clients ask all the same, and take an error for a crash
        problem, model = self._model(command)
        try:
            return self._runner.call(replies.model, problem, model, self._namespace, is_standard)
        except Stopped as stopped:
            raise Unavailable(f"cannot print the model: {stopped.reason}", command) from None

    def dumped_model(self, is_standard: bool) -> str:
        """As `:dump-models` adds it to a verdict, which a fault in printing must not replace."""
        try:
            return self.model_text(self._asked.command, is_standard)
        except Unavailable as refusal:
            return replies.error(refusal.cause)

    def values(self, command: Expr) -> str:
        items = list_at(command, 1, "a list of terms")
        if not items:
            raise Refusal("expected at least one term", items)
        self._model(command)
        terms = self._script.terms_about_model(items)
        pairs = []
        for i, text in enumerate(self._evaluate(terms, command)):
            if text is None:
                raise Unavailable(f"cannot evaluate {excerpt(items[i])}", items, i)
            pairs.append(f"({text_of(items[i], is_term=True)} {text})")
        return f"({' '.join(pairs)})"

    def assignment(self, command: Expr) -> str:
        terms = self._script.signature.named
        named = {name: term for name, term in terms.items() if term.sort is BOOL}
        pairs = []
        for name, truth in zip(named, self._evaluate([*named.values()], command), strict=True):
            if truth is None:
                raise Unavailable(f"cannot evaluate {excerpt(name)}", command)
            pairs.append(f"({text_of(name, is_term=True)} {truth})")
        return f"({' '.join(pairs)})"

    def labels(self, command: Expr) -> str:
        """Z3's: each `:lblpos` that is true and `:lblneg` that is false, as far as is known."""
        labels = [] if self.summary.verdict == "unsat" else list(self._script.signature.labels)
        terms = [term for _, _, term in labels if term is not None]
        try:
            truths = dict(zip(terms, self._evaluate(terms, command), strict=True))
        except Unavailable:
            truths = {}
        names = [
            name
            for name, is_positive, term in labels
            if term is None or truths.get(term) != ("false" if is_positive else "true")
        ]
        return f"({' '.join(['labels', *dict.fromkeys(names)])})"

    def explanation(self, command: Expr) -> str:
        if self.summary.is_withdrawn:
            return replies.string(self.summary.reason)
        try:
            return replies.string(self._runner.about(self.summary, explanation, None))
        except Stopped as stopped:
            raise Unavailable(f"cannot explain the answer: {stopped.reason}", command) from None

    def exactness(self, command: Expr) -> str:
        if self.summary.verdict != "found":
            raise Unavailable("no frame is available", command)
        try:
            truth = self._runner.about(self.summary, exactness, self._runner.options.settings())
        except Stopped:
            truth = None
        return {True: "true", False: "false", None: "unknown"}[truth]

    def proof(self, command: Expr) -> str:
        if not self.summary.has_proof:
            raise Unavailable("no proof is available", command)
        try:
            text = self._runner.about(self.summary, certificate)
        except Stopped as stopped:
            raise Unavailable(f"cannot print the proof: {stopped.reason}", command) from None
        one_line = "".join(line.strip() for line in text.split("\n"))
        return f"(proof {replies.string(one_line)})"

    def unsat_assumptions(self, command: Expr, assertions: int) -> str:
        """In the problem, the assumptions come after so many assertions."""
        deleted = self._without_assumptions(command, assertions)
        assumed = enumerate(self._assumptions(), assertions)
        return f"({' '.join(text for position, text in assumed if position not in deleted)})"

    def core(self, command: Expr, names: list[str | None]) -> str:
        """It is unsatisfiable with the unnamed assertions and just the unsat assumptions."""
        named = {position: name for position, name in enumerate(names) if name is not None}
        deleted = self._delete(self._without_assumptions(command, len(names)), list(named))
        return f"({' '.join(name for position, name in named.items() if position not in deleted)})"

    def _assumptions(self) -> list[str]:
        command = self._asked.command
        if command[0] != "check-sat-assuming":
            return []
        return [text_of(item, is_term=True) for item in command[1]]

    def _without_assumptions(self, command: Expr, first: int) -> set[int]:
        if self.summary.verdict != "unsat":
            raise Unavailable("no unsat core is available", command)
        if self._needless_assumptions is None:
            positions = list(range(first, first + len(self._assumptions())))
            self._needless_assumptions = self._delete(set(), positions)
        return self._needless_assumptions

    def _delete(self, deleted: set[int], candidates: list[int]) -> set[int]:
        from slsolver.commands.cores import needless

        if candidates:
            self._runner.secure(self.summary)  # the worker may be killed, and the proof asked for
        steps = int(self.summary.statistics.get("steps", 0))
        return needless(self._runner, self._asked.problem, steps, deleted, candidates)

    def _model(self, command: Expr) -> tuple[Problem, HeapModel]:
        from slsolver.syntax.elements import as_named, with_elements

        if self.summary.model is None:
            raise Unavailable("no model is available", command)
        if self._shown is None:
            self._shown = self._asked.problem, self.summary.model
            if self._asked.elements:
                self._shown = as_named(*self._shown, self._asked.elements)
        signature = self._script.signature
        if self._mark != signature.mark():  # a definition may hide a built-in, or name an element
            self._mark, self._namespace = signature.mark(), self._script.namespace()
            problem, model = self._shown
            self._shown = problem, with_elements(model, signature.elements.values())
        return self._shown

    def _evaluate(self, terms: list[Term], command: Expr) -> list[str | None]:
        """What was chosen for a term that the model left open becomes a part of the model."""
        problem, model = self._model(command)
        request = (self._runner.options.settings(), terms, problem, model, self._namespace)
        try:
            texts, completed = self._runner.call(replies.values, *request)
        except Stopped as stopped:
            raise Unavailable(f"cannot evaluate: {stopped.reason}", command) from None
        self._shown = problem, completed
        return texts
