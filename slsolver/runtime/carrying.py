"""The parts of a left side that no symbolic heap can say, which a frame carries over untouched.

assertions   x != nil & (ls(x) * (ls(x) -* ls(h)))
searched     x != nil & ls(x)
carried      ls(x) -* ls(h)
"""

from __future__ import annotations

from slsolver.kernel.terms.calls import is_spatial
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import BOOL, Term
from slsolver.kernel.translation.vocabulary import OutsideFragment
from slsolver.logic.queries import asserting
from slsolver.translate.problem import Translator

_EMP = Term("emp", (), BOOL)


def set_aside(problem: Problem, translator: Translator) -> tuple[Problem, list[Term]]:
    """The problem with `emp` for those operands of its `sep`, and the operands."""
    carried: list[Term] = []

    def is_symbolic_heap(term: Term) -> bool:
        try:
            translator.translate(asserting(problem, Term("not", (term,), BOOL)))
            return not any(s.right for s in translator.translate(asserting(problem, term)).sequents)
        except OutsideFragment:
            return False

    def kept(term: Term, is_operand: bool) -> Term:
        if term.op == "call" and not term.args and term.value not in problem.recursive:
            term = term.value.body or term
        if term.op == "sep" or (term.op == "and" and sum(map(is_spatial, term.args)) == 1):
            parts = [kept(part, is_operand or term.op == "sep") for part in term.args]
            return Term(term.op, tuple(parts), BOOL)
        if is_operand and is_spatial(term) and not is_symbolic_heap(term):
            carried.append(term)
            return _EMP
        return term

    return asserting(problem, kept(Term("and", problem.assertions, BOOL), False)), carried


def with_carried(frame: Function, carried: list[Term]) -> Function:
    assert frame.body is not None
    return Function(frame.name, frame.params, BOOL, Term("sep", (frame.body, *carried), BOOL))
