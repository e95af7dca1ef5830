"""A guess at which index of a region has an address.

region    a + 3*r + c        a + (h + i) mod n               a + r*w + c
address   x                  x                               a + k*w + j
indices   (x - a) div 3, …   x - a - h, or that plus n       k, j
"""

from __future__ import annotations

from slsolver.kernel.terms.expressions import (
    Apply,
    Expression,
    choice,
    numeral,
    relation,
    substitute,
    sum_of,
)
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.kernel.terms.walks import subterms
from slsolver.pure.theories.theory import summands

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from slsolver.kernel.terms.regions import Region
    from slsolver.pure.theories.theory import NormalForms


def indices_at(
    region: Region, address: Expression, likely: Sequence[Expression], terms: NormalForms
) -> tuple[Expression, ...]:
    """`likely` are the indices at which some other region has the address."""
    own, address = terms.instance(region.row[0], {}), terms.instance(address, {})
    found: dict[Var, Expression] = {}
    if [term.sort for term in likely] == [index.sort for index in region.indices]:
        found = dict(zip(region.indices, likely, strict=True))
    if own.sort is address.sort and terms.instance(own, found) is not address:
        found |= _around_a_ring(region.row[0], address, set(region.indices), terms)
    return tuple(found.get(index, index) for index in region.indices)


def _around_a_ring(
    pattern: Expression, value: Expression, indices: set[Var], terms: NormalForms
) -> dict[Var, Expression]:
    """A remainder is solved for first, since its normal form is a quotient. It wraps once."""
    for ring in [part for part in pattern.args if part.op == "mod" and indices & {*part.variables}]:
        slot = Var("slot", INT)
        outer = Apply(pattern.op, tuple(slot if a is ring else a for a in pattern.args), INT)
        if offset := _solved(terms.instance(outer, {}), value, {slot}, terms).get(slot):
            start = substitute(ring.args[0], dict.fromkeys(indices, numeral(0)))
            wrapped = sum_of([(offset, 1), (ring.args[1], 1)])
            pattern, value = ring.args[0], choice(relation("<=", start, offset), offset, wrapped)
            break
    return _solved(terms.instance(pattern, {}), value, indices, terms)


def _solved(
    pattern: Expression, value: Expression, indices: set[Var], terms: NormalForms
) -> dict[Var, Expression]:
    if indices.isdisjoint(pattern.variables):
        return {}
    if isinstance(pattern, Var):
        return {pattern: value}
    if pattern.op in ("+", "*"):
        return _solved_sum(pattern, value, indices, terms)
    alike = [t for t in subterms([value]) if (t.op, t.value) == (pattern.op, pattern.value)]
    pairs = zip(pattern.args, alike[0].args, strict=False) if alike else ()
    return {
        v: t for p, a in pairs if p.sort is a.sort for v, t in _solved(p, a, indices, terms).items()
    }


def _solved_sum(
    pattern: Expression, value: Expression, indices: set[Var], terms: NormalForms
) -> dict[Var, Expression]:
    """As digits: the part with the largest step takes all that it can."""
    factors, constant = summands(pattern)
    given = [(term, -k) for term, k in factors.items() if indices.isdisjoint(term.variables)]
    rest = terms.instance(sum_of([(value, 1), *given], -constant), {})
    found: dict[Var, Expression] = {}
    moving = [term for term in factors if not indices.isdisjoint(term.variables)]
    for term in sorted(moving, key=lambda term: (term.op != "*", -abs(factors[term]))):
        step = factors[term]
        share = (
            sum_of([(rest, step)]) if abs(step) == 1 else Apply("div", (rest, numeral(step)), INT)
        )
        if term.op == "*":
            found |= _solved_product(term, share, indices, terms)
        else:
            found |= _solved(term, share, indices, terms)
        rest = terms.instance(sum_of([(rest, 1), (terms.instance(term, found), -step)]), {})
    return found


def _solved_product(
    product: Expression, value: Expression, indices: set[Var], terms: NormalForms
) -> dict[Var, Expression]:
    """By the multiples of its other factor that the value shows, or else by division."""
    index, width = sorted(product.args[:2], key=lambda arg: indices.isdisjoint(arg.variables))
    multiples = [
        (numeral(1) if term is width else term.args[term.args[0] is width], k)
        for term, k in summands(terms.instance(value, {}))[0].items()
        if term is width or (term.op == "*" and width in term.args)
    ]
    quotient = sum_of(multiples) if multiples else Apply("div", (value, width), INT)
    return _solved(index, quotient, indices, terms)
