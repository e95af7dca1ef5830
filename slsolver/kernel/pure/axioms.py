"""Instances of axioms. Each is true whatever its arguments are, so a certificate may name any.

Those of `theories.py` are rows of a table. Those here depend on the form of their arguments.
"""

from __future__ import annotations

from slsolver.kernel.pure.theories import AXIOMS
from slsolver.kernel.sorting import applied_operator
from slsolver.kernel.terms.expressions import Apply, Expression, numeral, relation, substitute
from slsolver.kernel.terms.literals import constant, spelled
from slsolver.kernel.terms.symbols import BOOL, INT, SEQUENCE, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

# The operators that are associative, with their units, and whether order and repeats count.
_UNIONS: dict[str, tuple[str, Callable[[list[Expression]], object]]] = {
    "seq.++": ("seq.empty", list),
    "bag.union_disjoint": ("bag.empty", lambda parts: sorted(map(id, parts))),
    "set.union": ("set.empty", set),
}


class NoInstance(Exception):
    """There is no such axiom, or the arguments do not fit it."""


def instance_of(name: str, args: Sequence[Expression]) -> Expression:
    """The arguments must be well sorted. Raises `NoInstance`."""
    if name in TABLE and len(args) == len(TABLE[name][0]):
        params, formula = TABLE[name]
        return _built(formula, dict(zip(params, args, strict=True)))
    if name in _SCHEMES and args and (found := _SCHEMES[name](*args)) is not None:
        return found
    raise NoInstance


def _instance(universal: Expression, *values: Expression) -> Expression | None:
    """(forall x. p) => p[t/x]"""
    bound = universal.value if universal.op == "forall" else None
    if bound is None or [v.sort for v in bound] != [value.sort for value in values]:
        return None
    body = substitute(universal.args[0], dict(zip(bound, values, strict=True)))
    return _implication(universal, body)


def _witness(universal: Expression, *_: Expression) -> Expression | None:
    """p[w/x] => (forall x. p),  where w is a value at which p is false, if there is one."""
    if universal.op != "forall":
        return None
    return _implication(substitute(universal.args[0], witnesses(universal)), universal)


def witnesses(universal: Expression) -> dict[Var, Expression]:
    return {v: Apply("witness", (universal,), v.sort, i) for i, v in enumerate(universal.value)}


def _matching(formula: Expression, *_: Expression) -> Expression | None:
    """p => p,  but the back end gets the second with its quantifiers, to find instances itself."""
    return _implication(formula, relation("open", formula)) if formula.sort is BOOL else None


def _definition(call: Expression, *_: Expression) -> Expression | None:
    """f(t) = body[t/x].  It is the script's, so `checker.py` allows it only for its functions."""
    if call.op != "call" or call.value.body is None:
        return None
    values = dict(zip(call.value.params, call.args, strict=True))
    return relation("=", call, substitute(call.value.body, values))


def _cases(whole: Expression, *_: Expression) -> Expression | None:
    """A datatype's value is built by some constructor, from what that one's selectors give."""
    cases = []
    for made in whole.sort.constructors:
        fields = [Apply("select", (whole,), f[1], (made, i)) for i, f in enumerate(made.fields)]
        cases.append(relation("=", whole, Apply("construct", tuple(fields), whole.sort, made)))
    return relation("or", *cases) if cases else None


def _constructor(built: Expression, *_: Expression) -> Expression | None:
    """C(t) passes only C's tester, gives back its fields, and is higher than each of them."""
    if built.op != "construct":
        return None
    facts = []
    for other in built.sort.constructors:
        test = Apply("is", (built,), BOOL, other)
        facts.append(test if other is built.value else relation("not", test))
    for index, field in enumerate(built.args):
        facts.append(
            relation("=", Apply("select", (built,), field.sort, (built.value, index)), field)
        )
        facts.append(relation("<", Apply("height", (field,), INT), Apply("height", (built,), INT)))
    return relation("and", *facts)


def _select_const(read: Expression, *_: Expression) -> Expression | None:
    """select(const x, i) = x"""
    is_of_constant = read.op == "array.select" and read.args[0].op == "array.const"
    return relation("=", read, read.args[0].args[0]) if is_of_constant else None


def _evaluate(term: Expression, *_: Expression) -> Expression | None:
    """A term of constants equals its value."""
    value = constant(term)
    return None if value is None else relation("=", term, spelled(value, term.sort))


def _rearrange(left: Expression, *others: Expression) -> Expression | None:
    """Two unions or concatenations of the same parts are equal."""
    if left.op not in _UNIONS or [other.sort for other in others] != [left.sort]:
        return None
    unit, collect = _UNIONS[left.op]

    def parts(term: Expression) -> list[Expression]:
        if term.op in (left.op, unit):
            return [part for arg in term.args for part in parts(arg)]
        return [term]

    is_same = collect(parts(left)) == collect(parts(others[0]))
    return relation("=", left, others[0]) if is_same else None


_SCHEMES: dict[str, Callable[..., Expression | None]] = {
    "instance": _instance,
    "witness": _witness,
    "matching": _matching,
    "definition": _definition,
    "cases": _cases,
    "constructor": _constructor,
    "select-const": _select_const,
    "evaluate": _evaluate,
    "rearrange": _rearrange,
}


def _implication(premise: Expression, conclusion: Expression) -> Expression:
    return relation("or", relation("not", premise), conclusion)


def _built(form: Any, values: dict[str, Expression]) -> Expression:
    """A formula of the table, with these values for its parameters."""
    if isinstance(form, str):
        return numeral(int(form)) if form.isdigit() else values[form]
    op, *operands = form
    if op == "every":
        name, collection, body = operands
        sort = _collection(values[collection]).sort
        variable = Var(name, INT if sort.kind == SEQUENCE else sort.params[0])
        return Apply("forall", (_built(body, values | {name: variable}),), BOOL, (variable,))
    if op == "within":
        index, whole = operands
        return _built(["and", ["<=", "0", index], ["<", index, ["seq.len", whole]]], values)
    args = [_built(operand, values) for operand in operands]
    if op == "empty":
        return Apply(f"{_collection(args[0]).sort.kind.lower()}.empty", (), args[0].sort)
    if (term := _implication(*args) if op == "=>" else applied_operator(op, args)) is None:
        raise NoInstance
    return term


def _collection(term: Expression) -> Expression:
    if not term.sort.params:
        raise NoInstance
    return term


def rows_of(text: str) -> list[Any]:
    lists: list[list[Any]] = [[]]
    for token in text.replace("(", " ( ").replace(")", " ) ").split():
        if token == "(":
            lists.append([])
        else:
            item = lists.pop() if token == ")" else token
            lists[-1].append(item)
    return lists[0]


TABLE = {name: (params, formula) for name, params, formula in rows_of(AXIOMS)}
