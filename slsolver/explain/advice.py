"""What might help, after `unknown`."""

from __future__ import annotations

from collections.abc import Iterator

from slsolver.explain.notation import UserNames
from slsolver.kernel.terms.calls import CallGraph
from slsolver.kernel.terms.heaps import Predicate, Sequent
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.symbols import BOOL, Term
from slsolver.kernel.terms.walks import subterms, with_definitions
from slsolver.runtime.outcome import INTERNAL_ERROR, MEMOUT, TIMEOUT, Outcome
from slsolver.syntax.write_infix import spelled


def advice(problem: Problem, outcome: Outcome, user_names: UserNames) -> Iterator[str]:
    if outcome.reason.startswith(INTERNAL_ERROR):
        yield "The fault is the solver's, and not the problem's. Please report it, with the input."
        return
    if outcome.reason == TIMEOUT:
        yield "The search was still going. Give it longer with --timeout."
    elif outcome.reason == MEMOUT:
        yield "Allow more with --memory."
    elif "step" in outcome.reason:
        yield "The search was still going. Allow more with --steps."
    if outcome.stuck is not None:
        yield from _about_goal(outcome.stuck, user_names)
    yield from _about_terms(problem)


def _about_goal(goal: Sequent, user_names: UserNames) -> Iterator[str]:
    symbols = [atom.symbol for heap in (goal.left, *goal.right) for atom in heap.atoms]
    names = [user_names.predicate(s) for s in dict.fromkeys(symbols) if isinstance(s, Predicate)]
    yield "If that goal is invalid, the left side may lack a fact, such as that two ends differ."
    if not any(isinstance(atom.symbol, Predicate) for atom in goal.left.atoms):
        return
    if any(isinstance(atom.symbol, Predicate) for heap in goal.right for atom in heap.atoms):
        yield (
            f"If it is valid, it needs a lemma about {', '.join(names)} that was not found. "
            "State one, and it is proved and then used."
        )
    else:
        yield (
            f"If it is valid, it needs a fact about {', '.join(names)} that was not inferred. "
            "Stating that fact in each case of the definition makes it known."
        )


def _about_terms(problem: Problem) -> Iterator[str]:
    terms = with_definitions(problem.assertions)
    if product := next(filter(_is_nonlinear, terms), None):
        yield f"The arithmetic{_place(product)} is not linear. A constant factor or divisor is."
    called = dict.fromkeys(term.value for term in terms if term.op == "call")
    recursive = [each for each in filter(CallGraph().component, called) if each.sort is not BOOL]
    if names := [spelled(each.name) for each in recursive]:
        yield (
            f"A counter-model is accepted only if {', '.join(names)} can be seen to terminate: by "
            "recursion on a part of a datatype's value, or on an integer that nears a bound."
        )
    for term in subterms(problem.assertions):
        inside = subterms(term.args) if term.op == "forall" else []
        if any(each.op == "call" and each.value.body is None for each in inside):
            yield (
                f"A counter-model must satisfy the axiom{_place(term)} for all values. "
                "Asserting only the instances that matter is easier to decide."
            )
            return


def _is_nonlinear(term: Term) -> bool:
    if term.op not in ("*", "div", "mod"):
        return False
    variable = [any(each.op in ("var", "call") for each in subterms([arg])) for arg in term.args]
    return sum(variable) > 1 if term.op == "*" else variable[1]


def _place(term: Term) -> str:
    return f" on line {term.position[0]}" if term.position and term.position[0] else ""
