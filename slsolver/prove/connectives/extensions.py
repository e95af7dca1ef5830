"""Using a wand whose antecedent lists no cells: it holds of the small extensions in particular.

    true -* x->y    becomes    (emp or exists a, v. a->v) -* x->y

The tableau spells that out as `x->y` and a claim about each vacant address. Some address is vacant,
and the claim fails there. A model of the weaker goal is only a guess, which the evaluator checks.
"""

from __future__ import annotations

from slsolver.kernel.connectives import Cut, Instantiate
from slsolver.kernel.terms.assertions import (
    Assertion,
    absent,
    all_of,
    any_of,
    conjuncts,
    equal,
    exists,
    instance,
    necessary,
    negate,
    of_atom,
    rebuilt,
    sep,
    wand,
)
from slsolver.kernel.terms.heaps import Atom
from slsolver.kernel.terms.symbols import Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from slsolver.kernel.connectives import ConnectiveRule
    from slsolver.kernel.terms.heaps import Cell
    from slsolver.logic.budget import Budget


def with_small_extensions(
    goal: Assertion, kinds: Sequence[Cell], most: int, budget: Budget
) -> Assertion:
    """Each asserted wand without predicates speaks only of extensions of up to `most` cells."""
    done: dict[tuple[Assertion, bool], Assertion] = {}

    def visit(part: Assertion, is_positive: bool) -> Assertion:
        if part.is_pure or part.op == "call" or not part.parts:
            return part
        if (part, is_positive) not in done:
            budget.spend()
            done[part, is_positive] = changed(part, is_positive)
        return done[part, is_positive]

    def changed(part: Assertion, is_positive: bool) -> Assertion:
        if part.op == "exists":  # opened, since the new body has more binders
            variable = part.value.fresh()
            body = instance(part, variable)
            new_body = visit(body, is_positive)
            return part if new_body is body else exists([variable], new_body)
        if part.op == "wand":
            given, then = visit(part.parts[0], not is_positive), visit(part.parts[1], is_positive)
            if is_positive and given.most > most and not part.has_calls:
                given = all_of([given, _any_heap_up_to(kinds, most)])
            return wand(given, then)
        parts = tuple(visit(inner, is_positive != (part.op == "not")) for inner in part.parts)
        return part if parts == part.parts else rebuilt(part, parts)

    return visit(goal, True)


def _any_heap_up_to(kinds: Sequence[Cell], most: int) -> Assertion:
    cells = []
    for kind in kinds:
        args = tuple(Var("any", sort) for sort in kind.sorts)
        cells.append(exists(args, of_atom(Atom(kind, args))))
    return any_of(sep([any_of(cells)] * size) for size in range(most + 1))


def _is_about_an_address(claim: Assertion) -> bool:
    """Whether it says that some vacant address has a property."""
    return claim.op == "exists" and absent(claim.value) in conjuncts(claim.parts[0])


def at_vacant_address(goal: Assertion) -> Iterator[ConnectiveRule]:
    """For a claim about every vacant address: name a new such address, and then use it."""
    known = conjuncts(goal)
    for path, part in () if goal.has_calls else necessary(goal):
        if part.op == "not" and _is_about_an_address(denied := negate(part)):
            sort = denied.value.sort
            named = {sort.nil, *(v for v in denied.variables if v.sort is sort)}
            vacant = [p.value for p in known if p.op == "absent" and p.value.sort is sort]
            new = [a for a in vacant if all(negate(equal(a, old)) in known for old in named)]
            by_age = sorted(named, key=lambda variable: variable.rank)
            yield Instantiate(path, new[0]) if new else Cut(_vacancy(by_age))


def _vacancy(avoided: Sequence[Var]) -> Assertion:
    address = Var("vacant", avoided[0].sort)
    apart = [negate(equal(address, other)) for other in avoided]
    return exists([address], all_of([absent(address), *apart]))
