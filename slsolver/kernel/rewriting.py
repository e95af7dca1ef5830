"""Equivalences between assertions, which the rules of `connectives.py` apply.

The main one takes a cell off an assertion, as a derivative takes a letter off a regular expression.
"""

from __future__ import annotations

from slsolver.kernel.terms.assertions import (
    EMP,
    FALSE,
    TRUE,
    Assertion,
    Definition,
    absent,
    all_of,
    any_of,
    conjuncts,
    divided,
    equal,
    exists,
    instance,
    mapped,
    necessary,
    negate,
    of_atom,
    of_heap,
    rename,
    replaced,
    sep,
    wand,
)
from slsolver.kernel.terms.formulas import Linear, holds
from slsolver.kernel.terms.partition import aliases

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from slsolver.kernel.pure.decider import Meter
    from slsolver.kernel.terms.formulas import Renaming
    from slsolver.kernel.terms.heaps import Atom
    from slsolver.kernel.terms.symbols import Var

    Change = Callable[[Assertion], Assertion]


def simplified(assertion: Assertion, budget: Meter) -> tuple[Assertion, Renaming]:
    """With its equations solved and its literals used throughout; and the solutions."""
    solved: Renaming = {}
    while True:
        facts = [part.value for part in conjuncts(assertion) if part.op == "pure"]
        if renaming := aliases(facts, lambda _: True):
            solved = {old: renaming.get(new, new) for old, new in solved.items()} | renaming
            assertion = rename(assertion, renaming)
            continue
        literals = _literals(assertion)
        use = _assuming(literals, budget)
        assertion = all_of([p if p in literals else use(p) for p in conjuncts(assertion)])
        if _literals(assertion) <= literals:
            return assertion, solved


def _literals(assertion: Assertion) -> set[Assertion]:
    return {part for part in conjuncts(assertion) if part.op in ("pure", "absent")}


def _assuming(literals: set[Assertion], budget: Meter) -> Change:
    """What is absent from a heap is absent from its parts, but a wand may add it."""
    done = dict.fromkeys(literals, TRUE) | {negate(literal): FALSE for literal in literals}
    outside = {literal.value for literal in literals if literal.op == "absent"}
    values = dict(filter(None, map(_number_of, literals)))
    in_wands = _assuming({p for p in literals if p.is_pure}, budget) if outside else None

    def visit(part: Assertion) -> Assertion:
        if part.op == "cell":
            return FALSE if part.value.args[0] in outside else part
        if part not in done:
            if values and type(part.value) is Linear and part.variables <= values.keys():
                return TRUE if holds(part.value, values) else FALSE
            if part.op == "call" or not part.parts:
                return part
            budget.spend()
            done[part] = in_wands(part) if in_wands and part.op == "wand" else mapped(part, visit)
        return done[part]

    return visit


def _number_of(literal: Assertion) -> tuple[Var, int] | None:
    """The variable and the number, if it says just that they are equal."""
    row = literal.value
    if isinstance(row, Linear) and (row.relation, row.modulus, len(row.terms)) == ("=", 0, 1):
        [(variable, factor)] = row.terms
        return (variable, -row.constant) if factor == 1 else None
    return None


def without(assertion: Assertion, cell: Atom, budget: Meter) -> Assertion:
    """Holds of the heaps to which the cell can be added, and of which the assertion then holds."""
    return all_of([vacant(cell.args[0]), _derivative(cell, budget)(assertion)])


def vacant(address: Var) -> Assertion:
    return all_of([negate(equal(address, address.sort.nil)), absent(address)])


def _derivative(cell: Atom, budget: Meter) -> Change:
    """On a heap where the cell's address is vacant: what an assertion says once it is added."""
    address, hole = cell.args[0], of_atom(cell)
    lacking = _assuming({absent(address)}, budget)
    done: dict[Assertion, Assertion] = {}

    def visit(part: Assertion) -> Assertion:
        if part.is_pure:
            return part
        if part not in done:
            budget.spend()
            done[part] = derive(part)
        return done[part]

    def derive(part: Assertion) -> Assertion:
        op = part.op
        if op == "emp" or (op == "cell" and part.value.symbol is not cell.symbol):
            return FALSE
        if op == "cell":
            return all_of([*map(equal, part.value.args, cell.args), EMP])
        if op == "absent" and part.value.sort is address.sort:
            return all_of([negate(equal(part.value, address)), part])
        if op == "call":
            return of_atom(part.value, (*part.parts, hole))
        if op == "wand":
            return wand(all_of([absent(address), lacking(part.parts[0])]), visit(part.parts[1]))
        if op == "sep":  # one part has the cell, and the others lack it
            rest = [lacking(operand) for operand in part.parts]
            holders = [rest.index(FALSE)] if FALSE in rest else range(len(rest))
            budget.spend(len(holders))
            return any_of([sep([*rest[:i], visit(part.parts[i]), *rest[i + 1 :]]) for i in holders])
        return mapped(part, visit)

    return visit


def expanded(assertion: Assertion, budget: Meter) -> Assertion:
    """A call as its definition. A wand with as much of its antecedent spelled out as can be."""
    if assertion.op == "wand":
        return _curried(assertion.parts[0], assertion.parts[1], budget)
    symbol = assertion.value.symbol
    body = symbol.body if isinstance(symbol, Definition) else any_of(map(of_heap, symbol.cases))
    body = rename(body, dict(zip(symbol.params, assertion.value.args, strict=True)))
    for hole in assertion.parts:
        body = without(body, hole.value, budget)
    return body


def _curried(given: Assertion, then: Assertion, budget: Meter) -> Assertion:
    budget.spend()
    facts, shape = divided(given)
    if facts and given is not FALSE:
        return any_of([*map(negate, facts), _curried(shape, then, budget)])
    parts = list(necessary(given))
    for _, part in parts:
        if part.op == "cell":  # (c * A) -* B is c -* (A -* B)
            address, derive = part.value.args[0], _derivative(part.value, budget)
            rest = _curried(all_of([absent(address), derive(given)]), derive(then), budget)
            return any_of([negate(vacant(address)), rest])
    for path, part in parts:
        if part.op in ("or", "exists"):
            fresh = [part.value.fresh()] if part.op == "exists" else []
            cases = [replaced(given, path, case) for case in cases_of(part, fresh)]
            holds = all_of([_curried(case, then, budget) for case in cases])
            return negate(exists(fresh, negate(holds)))
    return wand(given, then)


def cases_of(choice: Assertion, fresh: Iterable[Var]) -> tuple[Assertion, ...]:
    """The disjuncts of an `or`, or the body of an `exists` on its one new variable."""
    return choice.parts if choice.op == "or" else tuple([instance(choice, v) for v in fresh])


class Weakening:
    """Whether one assertion is another with conjuncts dropped and disjuncts added, at any depth."""

    def __init__(self, budget: Meter) -> None:
        self._budget = budget
        self._known: dict[tuple[Assertion, Assertion], bool] = {}

    def holds(self, strong: Assertion, weak: Assertion) -> bool:
        if strong is weak or (strong.op == "and" and weak in strong.parts):
            return True
        if (strong, weak) not in self._known:
            self._budget.spend()
            self._known[strong, weak] = self._compare(strong, weak)
        return self._known[strong, weak]

    def _compare(self, strong: Assertion, weak: Assertion) -> bool:
        if weak.op == "and":
            return all(self.holds(strong, part) for part in weak.parts)
        if strong.op == "or":
            return all(self.holds(part, weak) for part in strong.parts)
        if weak.op == "or" and any(self.holds(strong, part) for part in weak.parts):
            return True
        if strong.op == "and":
            return any(self.holds(part, weak) for part in strong.parts if part.op != "pure")
        if weak.op == "sep":
            return self._pair_off(list(strong.parts if strong.op == "sep" else [strong]), weak)
        return strong.op == weak.op and self._compare_operands(strong, weak)

    def _compare_operands(self, strong: Assertion, weak: Assertion) -> bool:
        """Negation and a wand's antecedent turn the comparison round."""
        if weak.op == "exists":
            return strong.value is weak.value and self.holds(strong.parts[0], weak.parts[0])
        if weak.op == "not":
            return self.holds(weak.parts[0], strong.parts[0])
        if weak.op == "wand":
            needs_no_more = self.holds(weak.parts[0], strong.parts[0])
            return needs_no_more and self.holds(strong.parts[1], weak.parts[1])
        return False

    def _pair_off(self, unpaired: list[Assertion], weak: Assertion) -> bool:
        for wanted in sorted(weak.parts, key=lambda part: (part not in unpaired, bool(part.parts))):
            if wanted is not TRUE:
                partner = next((part for part in unpaired if self.holds(part, wanted)), None)
                if partner is None:
                    return False
                unpaired.remove(partner)
        return not unpaired or TRUE in weak.parts
