"""An entailment as a request for a frame, and the text of a reply."""

from __future__ import annotations

from slsolver.kernel.terms.symbols import BOOL, Term
from slsolver.kernel.terms.walks import with_definitions
from slsolver.logic.queries import FrameQuery, asserting
from slsolver.runtime.reply import Reply
from slsolver.syntax.write_replies import write_definitions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.problem import Problem
    from slsolver.runtime.answer import Answer

_COMPARISONS = ("=", "distinct", "<", "<=")


def split_entailment(entailment: Problem, abduces: bool) -> tuple[Problem, FrameQuery]:
    """`A`, and the request for `B`, of `A |- exists v. B`. Raises `ValueError` if it is none."""
    left, needed = _sides(entailment)
    variables = []
    while needed.op == "exists":
        variables += needed.value
        needed = needed.args[0]
    terms = with_definitions(entailment.assertions)
    called = {term.value: None for term in terms if term.op == "call"}
    taken = {function.name for function in (*entailment.functions, *called)}
    taken |= {variable.name for variable in (*entailment.constants, *variables)}
    frame, missing = _unused("frame", taken), _unused("missing", taken) if abduces else None
    defined = tuple(function for function in called if function.body)
    names = frozenset([*taken, frame, missing or frame])
    query = FrameQuery(frame, tuple(variables), needed, missing, names, defined)
    return asserting(entailment, *left), query


def _sides(entailment: Problem) -> tuple[list[Term], Term]:
    """The right side is the disjunction of the negated assertions at the end."""
    left = list(entailment.assertions)
    if not left or left[-1].op != "not":
        raise ValueError("a frame is asked of an entailment, whose last assertion is (not B)")
    cases = [left.pop().args[0]]
    while len(left) > 1 and left[-1].op == "not" and left[-1].args[0].op not in _COMPARISONS:
        cases.insert(0, left.pop().args[0])
    needed = cases[0] if len(cases) == 1 else Term("or", tuple(cases), BOOL)
    if needed.op == "or" and len(needed.args) == 2 and needed.args[0].op == "not":  # A => B
        left.append(needed.args[0].args[0])
        needed = needed.args[1]
    return left, needed


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    return name


def definition_texts(answer: Answer, infix: bool) -> list[str]:
    reply = answer.result
    assert isinstance(reply, Reply)
    if infix:
        from slsolver.syntax.write_preds import definitions

        return definitions(reply.definitions, answer.problem.namespace)
    return write_definitions(answer.problem, reply.definitions)


def reply_text(answer: Answer, infix: bool = False) -> str:
    if answer.result.verdict != "found":
        return answer.result.verdict
    texts = definition_texts(answer, infix)
    return "\n".join(texts) if infix else f"({' '.join(texts)})"
