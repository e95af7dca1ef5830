"""Frame queries and lemmas, and the ordinary problems that say whether one is right."""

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
    left = problem if missing is None else completed(problem, missing)
    return asserting(problem, *left.assertions, Term("not", (_divided(query, frame),), BOOL))


def converse(
    problem: Problem, query: FrameQuery, frame: Function, missing: Function | None
) -> Problem:
    """Unsatisfiable if the frame is exact: `exists v. B * frame(v) |- A * missing`."""
    left = problem if missing is None else completed(problem, missing)
    whole = Term("and", (Term("true", (), BOOL), *left.assertions), BOOL)
    return asserting(problem, _divided(query, frame), Term("not", (whole,), BOOL))


def _divided(query: FrameQuery, frame: Function | None) -> Term:
    arguments = tuple([Term("var", (), variable.sort, variable) for variable in query.variables])
    rest = Term("true", (), BOOL) if frame is None else Term("call", arguments, BOOL, frame)
    body = Term("sep", (query.needed, rest), BOOL)
    return Term("exists", (body,), BOOL, query.variables) if query.variables else body


def completed(problem: Problem, missing: Function) -> Problem:
    """`A * missing`, which must be satisfiable."""
    known = Term("and", problem.assertions, BOOL) if problem.assertions else Term("true", (), BOOL)
    return asserting(problem, Term("sep", (known, Term("call", (), BOOL, missing)), BOOL))


def asserting(problem: Problem, *assertions: Term) -> Problem:
    """Other assertions over the same declarations."""
    other = Problem(
        problem.heap,
        problem.constants,
        assertions,
        problem.functions,
        problem.recursive,
        problem.namespace,
    )
    other.lemmas = problem.lemmas
    return other


def lemma(name: str, variables: tuple[Var, ...], left: Term, *right: Term) -> Function:
    """That `left` entails one of `right`, as a function whose body denies it."""
    claim = right[0] if len(right) == 1 else Term("or", right, BOOL)
    body = Term("and", (left, Term("not", (claim,), BOOL)), BOOL, None, left.position)
    return Function(name, variables, BOOL, body)


def denial(problem: Problem, claim: Function) -> Problem:
    """Unsatisfiable if this lemma of the problem is true. It has the lemmas before it."""
    assert claim.body is not None
    question = asserting(problem, *claim.body.args)
    question.constants += claim.params
    question.lemmas = problem.lemmas[: problem.lemmas.index(claim)]
    return question


def only_lemmas(problem: Problem) -> Problem:
    """It is answered `unsat` once its lemmas are proved."""
    return asserting(problem, Term("false", (), BOOL))
