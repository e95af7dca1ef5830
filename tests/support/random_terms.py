"""Random problems over one location sort, on which the brute-force semantics is exact."""

from slsolver.kernel.terms.model import HeapModel
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import BOOL, INT, Constructor, Sort, Term, Var

INTEGERS = range(3)  # every quantifier over Int is guarded to these


def boolean(op, *args, value=None):
    return Term(op, args, BOOL, value)


def variable(var):
    return Term("var", (), var.sort, var)


def number(value):
    return Term("int", (), INT, value)


class Generator:
    """`fields` spells each kind of cell, a letter for a field's sort. None: bare locations."""

    def __init__(self, random, fields=None):
        self.random = random
        self.loc = self.cell = Sort("Loc")
        if fields:
            self.cell, sorts = Sort("Cell"), {"L": self.loc, "I": INT, "B": BOOL}
            self.cell.define(
                tuple(
                    Constructor(kind, self.cell, tuple((kind + s, sorts[s]) for s in kind))
                    for kind in fields
                )
            )
        self.constants = [Var("x", self.loc), Var("y", self.loc), Var("n", INT)]
        self.predicates = []

    def problem(self, *assertions):
        return Problem({self.loc: self.cell}, tuple(self.constants), assertions)

    def model(self, max_cells=3):
        values = {self.loc.nil: 0} | {var: self.value(var.sort) for var in self.constants}
        addresses = self.random.sample(range(1, 4), self.random.randint(0, max_cells))
        return HeapModel(
            values, {self.loc: {address: self.value(self.cell) for address in addresses}}
        )

    def value(self, sort):
        if sort.constructors:
            constructor = self.random.choice(sort.constructors)
            return constructor, tuple(self.value(field) for _, field in constructor.fields)
        return self.random.choice({BOOL: (False, True), INT: INTEGERS}.get(sort, range(4)))

    def term(self, sort, scope):
        pick = self.random.choice
        named = [variable(var) for var in [*scope, self.loc.nil] if var.sort is sort]
        if self.random.random() < 0.06:
            return Term("ite", (self.pure(scope), *[self.term(sort, scope) for _ in "ab"]), sort)
        if sort.constructors and (not named or self.random.random() < 0.7):
            constructor = pick(sort.constructors)
            fields = tuple(self.term(field, scope) for _, field in constructor.fields)
            return Term("construct", fields, sort, constructor)
        if sort is INT:
            return pick([*named, *named, number(pick(INTEGERS))])
        return pick(named or [boolean("true"), boolean("false")])

    def arithmetic(self, scope):
        first, second = self.term(INT, scope), self.term(INT, scope)
        divisor = number(self.random.choice((2, -2, 3)))
        op = self.random.choice(("+", "-", "*", "div", "mod", "abs"))
        if op == "abs":
            return Term(op, (Term("-", (first, second), INT),), INT)
        return Term(op, (first, second if op in "+-" else divisor), INT)

    def pure(self, scope):
        sort = self.random.choice([self.loc, *[var.sort for var in scope]])
        left, right = self.term(sort, scope), self.term(sort, scope)
        if sort is not INT:
            return boolean(self.random.choice(("=", "distinct")), left, right)
        right = self.random.choice((right, self.arithmetic(scope)))
        return boolean(self.random.choice(("=", "=", "distinct", "<=", "<")), left, right)

    def points_to(self, scope):
        return boolean("pto", self.term(self.loc, scope), self.term(self.cell, scope))

    def call(self, scope):
        function = self.random.choice(self.predicates)
        args = [self.term(param.sort, scope) for param in function.params]
        return boolean("call", *args, value=function)

    def quantify(self, op, scope, body):
        sorts = [self.loc] * 6 + [INT, INT, BOOL]
        sorts += [self.cell] * all(
            s is not INT for c in self.cell.constructors for _, s in c.fields
        )
        bound = Var("v", self.random.choice(sorts))
        inner = body([*scope, bound, bound])
        if bound.sort is INT:
            ends = number(INTEGERS[0]), variable(bound), number(INTEGERS[-1])
            guard = boolean("and", boolean("<=", *ends[:2]), boolean("<=", *ends[1:]))
            is_exists = op == "exists"
            inner = boolean("and", guard, inner) if is_exists else implies(guard, inner)
        return boolean(op, inner, value=(bound,))

    def symbolic_heap(self, scope, binders=2):
        if binders and self.random.random() < 0.6:
            return self.quantify("exists", scope, lambda s: self.symbolic_heap(s, binders - 1))
        makers = [self.points_to, self.call] if self.predicates else [self.points_to]
        atoms = [self.random.choice(makers)(scope) for _ in range(self.random.randint(0, 2))]
        atoms += [boolean("true")] * (self.random.random() < 0.15)
        spatial = boolean("sep", *atoms) if atoms else boolean("emp")
        return boolean(
            "and", spatial, *[self.pure(scope) for _ in range(self.random.randint(0, 1))]
        )

    def define(self):
        """Mutually recursive predicates, which may loop without allocating."""
        for name in "PQ"[: self.random.randint(1, 2)]:
            sorts = [self.loc, *self.random.choice(([], [self.loc], [self.loc], [INT]))]
            self.predicates.append(Function(name, tuple(Var("p", sort) for sort in sorts), BOOL))
        for function in self.predicates:
            scope = list(function.params)
            cases = [self.symbolic_heap(scope) for _ in range(self.random.randint(2, 3))]
            if self.random.random() < 0.2:
                guard = self.random.choice((boolean("not", boolean("emp")), self.call(scope)))
                cases[0] = boolean("and", cases[0], guard)
            function.body = boolean("or", *cases)

    def formula(self, scope, depth):
        """Any connective and quantifier, but no wand."""
        ops = ("leaf", "not", "and", "or", "sep", "sep", "exists", "exists", "forall", "=", "ite")
        op = self.random.choice(ops) if depth else "leaf"
        if op == "leaf":
            makers = [self.pure, self.symbolic_heap, self.points_to]
            return self.random.choice(makers + [self.call] * 2 * bool(self.predicates))(scope)
        if op in ("exists", "forall"):
            return self.quantify(op, scope, lambda inner: self.formula(inner, depth - 1))
        arity = {"not": 1, "ite": 3}.get(op, 2)
        return boolean(op, *[self.formula(scope, depth - 1) for _ in range(arity)])

    def with_wands(self, leaves, nesting=2):
        """No quantifier, and `leaves` atoms, so that extensions of that many cells suffice."""
        scope = self.constants[:2]
        if leaves == 1:
            cell = self.points_to(scope)
            atoms = [cell, cell, boolean("sep", cell, boolean("true")), boolean("emp")]
            term = self.random.choice([*atoms, self.pure(scope)])
        else:
            left = self.random.randint(1, leaves - 1)
            op = self.random.choice(["sep", "sep", "and", "or", "="] + ["wand"] * 4 * bool(nesting))
            inner = nesting - (op == "wand")
            term = boolean(op, self.with_wands(left, inner), self.with_wands(leaves - left, inner))
        return boolean("not", term) if self.random.random() < 0.35 else term


def implies(premise, conclusion):
    return boolean("or", boolean("not", premise), conclusion)
