"""A request for a frame, and the ordinary problems that say whether a reply to it is right."""

from __future__ import annotations

from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import BOOL, Term, Var


class FrameQuery:
    """`(get-frame frame (variables) needed)`, or `get-biabduct` if the `missing` part has a name.

    The reply may use the `defined` predicates. Its own get names that are not `taken`.
    """

    __slots__ = ("defined", "frame", "missing", "needed", "taken", "variables")

    def __init__(
        self,
        frame: str,
        variables: tuple[Var, ...],
        needed: Term,
        missing: str | None = None,
        taken: frozenset[str] = frozenset(),
        defined: tuple[Function, ...] = (),
    ) -> None:
        self.frame = frame
        self.variables = variables
        self.needed = needed
        self.missing = missing
        self.taken = taken
        self.defined = defined


def entailment(
    problem: Problem, query: FrameQuery, frame: Function | None, missing: Function | None = None
) -> Problem:
    """Unsatisfiable if `A * missing |- exists v. B * frame(v)`.

    With no frame, any heap may be left over, so a model shows that there is no frame at all.
    """
    arguments = tuple([Term("var", (), variable.sort, variable) for variable in query.variables])
    rest = Term("true", (), BOOL) if frame is None else Term("call", arguments, BOOL, frame)
    right = Term("sep", (query.needed, rest), BOOL)
    if query.variables:
        right = Term("exists", (right,), BOOL, query.variables)
    left = problem if missing is None else completed(problem, missing)
    return asserting(problem, *left.assertions, Term("not", (right,), BOOL))


def completed(problem: Problem, missing: Function) -> Problem:
    """`A * missing`, which must be satisfiable."""
    known = Term("and", problem.assertions, BOOL) if problem.assertions else Term("true", (), BOOL)
    return asserting(problem, Term("sep", (known, Term("call", (), BOOL, missing)), BOOL))


def asserting(problem: Problem, *assertions: Term) -> Problem:
    """Other assertions over the same declarations."""
    return Problem(
        problem.heap,
        problem.constants,
        assertions,
        problem.functions,
        problem.recursive,
        problem.namespace,
    )
