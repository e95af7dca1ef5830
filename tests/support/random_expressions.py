"""Random expressions of every theory, and their values by `kernel/terms/operators.py` alone.

Each quantifier is over a finite sort or is guarded, so that a finite domain decides it.
"""

from functools import cache
from itertools import product
from random import Random

from slsolver.kernel.evaluator.values import columns
from slsolver.kernel.terms.expressions import BINDERS, Apply, ClosedFunction, numeral, relation
from slsolver.kernel.terms.model import FiniteMap, Sequence, array, may_be, samples
from slsolver.kernel.terms.operators import apply
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BAG,
    BOOL,
    INT,
    SEQUENCE,
    SET,
    Constructor,
    Sort,
    Var,
    applied,
)
from slsolver.kernel.terms.walks import subterms


def datatype(name, **constructors):
    """None stands for the datatype itself."""
    sort = Sort(name)
    built = [
        Constructor(c, sort, tuple((f"{c}{i}", field or sort) for i, field in enumerate(fields)))
        for c, fields in constructors.items()
    ]
    sort.define(tuple(built))
    return sort


def construct(constructor, *fields):
    return Apply("construct", fields, constructor.sort, constructor)


def select(constructor, index, whole):
    return Apply("select", (whole,), constructor.fields[index][1], (constructor, index))


def call(function, *args):
    return Apply("call", args, function.sort, function)


def fold(name, sort, base, step):
    """A recursive function on lists. `step` takes the head and the value for the tail."""
    items = Var("items", LIST)
    function = ClosedFunction(name, (items,), sort)
    later = step(select(MORE, 0, items), call(function, select(MORE, 1, items)))
    function.body = Apply("ite", (Apply("is", (items,), BOOL, END), base, later), sort)
    return function


SMALL = 16  # values, for a sort to be enumerated
ELEMENT = Sort("Element")
UNIT = datatype("Unit", unit=())
SIGNAL = datatype("Signal", off=(), broken=(), on=(BOOL,))
PAIR = datatype("Pair", pair=(INT, BOOL))
LIST = datatype("List", end=(), more=(INT, None))
END, MORE = LIST.constructors
TOTAL = fold("total", INT, numeral(0), lambda head, rest: Apply("+", (head, rest), INT))
HAS_ZERO = fold(
    "has_zero",
    BOOL,
    relation("false"),
    lambda head, rest: relation("or", relation("=", head, numeral(0)), rest),
)

SORTS = {
    "equality": [ELEMENT, UNIT],
    "arithmetic": [],
    "sets": [applied(SET, INT)],
    "finite sets": [applied(SET, BOOL), applied(SET, applied(SET, BOOL))],
    "bags": [applied(BAG, INT)],
    "sequences": [applied(SEQUENCE, INT)],
    "arrays": [applied(ARRAY, INT, INT), applied(ARRAY, BOOL, INT), applied(ARRAY, INT, BOOL)],
    "datatypes": [SIGNAL, PAIR, LIST],
    "mixed": [ELEMENT, LIST, UNIT, applied(SET, ELEMENT), applied(BAG, LIST)],
    "finite items": [UNIT, applied(SEQUENCE, UNIT), applied(SEQUENCE, BOOL), applied(BAG, UNIT)],
}


@cache
def is_small(sort):
    return len(samples(sort, SMALL + 1)) <= SMALL


def signatures(sort):
    """The operators that belong to a sort: name, `value`, operands and result."""
    s, (*_, e) = sort, sort.params or (None,)
    rows = [("=", (s, s), BOOL)] * 3 + [("ite", (BOOL, s, s), s), ("distinct", (s, s, s), BOOL)]
    if sort is BOOL:
        rows = [("not", (s,), s), ("and", (s, s), s), ("or", (s, s), s), *rows[2:4]]
    elif sort is INT:
        rows += [(op, (s, s), s) for op in ("+", "+", "-", "*", "div", "mod")]
        rows += [("-", (s,), s), ("abs", (s,), s), ("<=", (s, s), BOOL), ("<", (s, s), BOOL)]
    elif sort.kind == SET:
        rows += [(f"set.{op}", (s, s), s) for op in ("union", "union", "inter", "minus")]
        rows += [("set.empty", (), s), *[("set.singleton", (e,), s)] * 2]
        rows += [("set.member", (e, s), BOOL), ("set.subset", (s, s), BOOL)]
        rows += [("set.card", (s,), INT)] * 4
    elif sort.kind == BAG:
        binary = ("union_disjoint", "union_disjoint", "union_max", "inter_min")
        rows += [(f"bag.{op}", (s, s), s) for op in (*binary, "difference_subtract")]
        rows += [("bag.empty", (), s), *[("bag.make", (e, INT), s)] * 3]
        rows += [("bag.member", (e, s), BOOL), ("bag.subbag", (s, s), BOOL)]
        rows += [("bag.card", (s,), INT), ("bag.count", (e, s), INT)] * 3
    elif sort.kind == SEQUENCE:
        rows += [("seq.unit", (e,), s), ("seq.++", (s, s), s)] * 3 + [("seq.empty", (), s)]
        rows += [("seq.rev", (s,), s), ("seq.extract", (s, INT, INT), s)]
        rows += [("seq.update", (s, INT, s), s)]
        rows += [("seq.contains", (s, s), BOOL), ("seq.len", (s,), INT)] * 2
        rows += [("seq.nth", (s, INT), e)] * 3
    elif sort.kind == ARRAY:
        rows += [("array.store", (s, *s.params), s), ("array.select", (s, s.params[0]), e)] * 2
        rows += [("array.const", (e,), s)]
    found = [(op, None, operands, result) for op, operands, result in rows]
    for c in sort.constructors:
        fields = tuple(field for _, field in c.fields)
        found += [("construct", c, fields, s), ("is", c, (s,), BOOL)]
        found += [("select", (c, index), (s,), field) for index, field in enumerate(fields)]
    functions = [Function("f", (Var("a", s),), result) for result in dict.fromkeys((s, BOOL))]
    functions += [TOTAL, HAS_ZERO] if sort is LIST else []
    return found + [("call", function, (s,), function.sort) for function in functions]


class Generator:
    def __init__(self, theory, seed):
        self.random = Random(f"{theory} {seed}")
        self.sorts = [INT, BOOL, *SORTS[theory]]
        self.variables = [Var(name, sort) for sort in self.sorts for name in "xy"]
        self.operators = [row for sort in self.sorts for row in signatures(sort)]

    def term(self, sort, depth, scope=()):
        random = self.random
        if depth <= 0 or (sort is not BOOL and random.random() < 0.25):
            if sort is INT and random.random() < 0.4:
                return numeral(random.choice([-2, -1, 0, 0, 1, 1, 1, 2]))
            return random.choice([v for v in (*self.variables, *scope, *scope) if v.sort is sort])
        if sort is BOOL and depth > 1 and random.random() < 0.2:
            return self.quantified(depth, scope)
        op, value, operands, _ = random.choice([row for row in self.operators if row[3] is sort])
        return Apply(op, tuple(self.term(s, depth - 1, scope) for s in operands), sort, value)

    def quantified(self, depth, scope):
        """Its variable is often one that is also free elsewhere, to invite capture."""
        variable = self.random.choice(self.variables)
        while variable in (guard := self.guard(variable, scope))[1].variables:
            variable = variable.fresh()
        body, op = self.term(BOOL, depth - 1, (*scope, variable)), self.random.choice(BINDERS)
        if not is_small(variable.sort) or variable.sort.params:
            denied = relation("not", guard[0])
            body = (
                relation("and", guard[0], body) if op == "exists" else relation("or", denied, body)
            )
        return Apply(op, (body,), BOOL, (variable,))

    def guard(self, variable, scope):
        """A formula that leaves the variable a few values, and the term that they come from."""
        sort, random = variable.sort, self.random
        holders = [s for s in self.sorts if s.kind in (SET, BAG) and s.params[0] is sort]
        if holders and random.random() < 0.6:
            whole = self.compound(holder := random.choice(holders), scope)
            return relation(f"{holder.kind.lower()}.member", variable, whole), whole
        if sort is INT and random.random() < 0.5:
            bounds = relation("<=", numeral(0), variable), relation("<", variable, numeral(3))
            return relation("and", *bounds), numeral(0)
        value = self.compound(sort, scope)
        return relation("=", variable, value), value

    def compound(self, sort, scope):
        term = self.term(sort, 1, scope)
        return (
            term if isinstance(term, Apply) else Apply("ite", (relation("true"), term, term), sort)
        )

    def stack(self):
        return {variable: random_value(variable.sort, self.random) for variable in self.variables}


def random_value(sort, random, depth=2):
    def several(of):
        return [random_value(of, random, depth - 1) for _ in range(random.randint(0, 3))]

    if sort.constructors:
        c = random.choice(sort.constructors[: None if depth > 0 or sort is not LIST else 1])
        return c, tuple(random_value(field, random, depth - 1) for _, field in c.fields)
    if sort.kind == SET:
        return frozenset(several(sort.params[0]))
    if sort.kind == SEQUENCE:
        return Sequence(tuple(several(sort.params[0])))
    if sort.kind == BAG:
        return FiniteMap({element: random.randint(1, 2) for element in several(sort.params[0])})
    if sort.kind == ARRAY:
        entries = {index: random_value(sort.params[1], random) for index in several(sort.params[0])}
        return array(entries, random_value(sort.params[1], random), sort)
    return random.random() < 0.5 if sort is BOOL else random.randint(-(sort is INT), 2)


class World:
    """One choice of all that is left open: functions, division by zero, and the like."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.chosen = {}

    def choice(self, key, sort):
        if (key, sort) not in self.chosen:
            self.chosen[key, sort] = random_value(sort, self.random)
        return self.chosen[key, sort]

    def value(self, term, stack):
        if isinstance(term, Var):
            return stack[term]
        op, sort = term.op, term.sort
        if op in BINDERS:
            rows = product(*[self.domain(variable.sort, term, stack) for variable in term.value])
            stacks = (stack | dict(zip(term.value, row, strict=True)) for row in rows)
            return (any if op == "exists" else all)(self.value(term.args[0], s) for s in stacks)
        if op == "witness":
            return self.counterexample(term.args[0], stack)[term.value]
        if op == "open":
            return self.value(term.args[0], stack)
        if op == "ite":
            return self.value(term.args[1 if self.value(term.args[0], stack) else 2], stack)
        if op in ("and", "or"):
            return (all if op == "and" else any)(self.value(arg, stack) for arg in term.args)
        args = tuple([self.value(arg, stack) for arg in term.args])
        if op == "call" and term.value.body is not None:
            return self.value(term.value.body, dict(zip(term.value.params, args, strict=True)))
        if op == "height":
            return height(args[0]) if isinstance(args[0], tuple) else 0
        if op == "seq.at":
            item = apply("seq.nth", None, sort, args)
            return self.choice(("filler", ()), sort) if item is None else item
        if op == "opaque" and term.value in ("height", "label"):
            return height(args[0]) if term.value == "height" else args[0]
        value = None if op in ("call", "opaque") else apply(op, term.value, sort, args)
        if value is None and (elements := may_be(op, args)):
            return elements[self.choice((op, args), INT) % len(elements)]
        return self.choice((term.value or op, args), sort) if value is None else value

    def counterexample(self, universal, stack):
        rows = list(product(*[self.domain(v.sort, universal, stack) for v in universal.value]))
        for row in rows:
            if not self.value(
                universal.args[0], stack | dict(zip(universal.value, row, strict=True))
            ):
                return row
        return rows[0]

    def domain(self, sort, binder, stack):
        """All of a finite sort. Of another, a few values and those that are in sight."""
        if is_small(sort):
            return samples(sort, SMALL)
        bound = {v for t in subterms([binder]) for v in getattr(t, "variables", [t])}
        bound -= set(binder.variables)
        inner = subterms(binder.args)
        known = [t for t in inner if bound.isdisjoint(getattr(t, "variables", [t]))]
        found = columns([(t.sort, [self.value(t, stack)]) for t in known])
        in_sight = [value for each, values in found if each is sort for value in values]
        return dict.fromkeys([*in_sight, *(range(-3, 13) if sort is INT else samples(sort, 4))])


def height(value):
    return 1 + max([height(field) for field in value[1] if isinstance(field, tuple)], default=0)
