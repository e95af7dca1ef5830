"""Random scripts of plain SMT-LIB, with no heap, over every operator and binder.

    (declare-const x Int)
    (assert (= x 3))
    (assert (let ((x (mod x 2))) (ite (< x 1) false true)))

Most constants are pinned to a value, so that the verdict turns on what each operator computes.
Binders reuse a few names, those of constants among them, so that a capture shows.
"""

from collections.abc import Callable
from itertools import count
from random import Random

from scripts.fuzzing.plain_operators import THEMES, Row, all_rows, kind_of, value_rows
from slcomp_bench.smtlib.sexpr import Expr, Script, head, parse
from slcomp_bench.smtlib.signature import signature_of

Scope = dict[str, Expr]  # the sort of each name in sight

_BOUND_NAMES = ("x", "y", "p", "v")
_MEMBERSHIP = {"Set": "set.member", "Bag": "bag.member"}


def without_heap(random: Random) -> Script:
    return _Writer(random).script()


class _Writer:
    def __init__(self, random: Random) -> None:
        self.random = random
        *parts, subject = random.choice(THEMES)
        theme = [sort for sort in [*parts, subject] if sort not in ("Bool", "Int")]
        self.sorts: list[Expr] = ["Bool", "Int", *theme]
        self.rows = [row for sort in self.sorts for row in all_rows(sort) if row.operands]
        self.subjects = [row for row in all_rows(subject) if row.operands]
        declarations = dict.fromkeys(kind_of(sort).declaration for sort in theme)
        self.commands = parse(" ".join(declarations))
        self.constructors = signature_of(self.commands).constructors
        self.numbers = count()
        self.constants: Scope = {"x": "Int", "y": "Int", "p": "Bool"}
        self.constants |= {self.fresh("c"): sort for sort in theme * 2}

    def script(self) -> Script:
        for name, sort in self.constants.items():
            self.declare(name, sort)
        introductions = [self.declare_function, self.define, self.define_recursively]
        for _ in range(self.random.choice([0, 0, 1, 1, 2])):
            self.subjects += self.random.choice(introductions)() * 3
        share_pinned = self.random.choice([0, 0.7, 1, 1])
        for name, sort in self.constants.items():
            if kind_of(sort).values and self.chance(share_pinned):
                self.commands.append(["assert", ["=", name, self.value(sort, 2)]])
        for _ in range(1 if share_pinned else self.random.randint(1, 3)):
            self.commands.append(["assert", self.claim()])
        return [*self.commands, ["check-sat"]]

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def fresh(self, stem: str) -> str:
        return f"{stem}{next(self.numbers)}"

    def some_sort(self) -> Expr:
        return self.random.choice(self.sorts)

    def some_variables(self, fewest: int = 1) -> Scope:
        names = self.random.sample(_BOUND_NAMES, self.random.randint(fewest, 2))
        return {name: self.some_sort() for name in names}

    # Commands. Those that introduce functions give their rows.

    def declare(self, name: str, sort: Expr) -> None:
        if self.chance(0.05):
            alias = self.fresh("Alias")
            if head(sort) and len(sort) == 2:
                self.commands.append(["define-sort", alias, ["X"], [sort[0], "X"]])
                sort = [alias, sort[1]]
            else:
                self.commands.append(["define-sort", alias, [], sort])
                sort = alias
        as_function = ["declare-fun", name, [], sort]
        self.commands.append(as_function if self.chance(0.2) else ["declare-const", name, sort])

    def declare_function(self) -> list[Row]:
        row = Row(self.fresh("f"), [*self.some_variables().values()], self.some_sort())
        self.commands.append(["declare-fun", row.operator, row.operands, row.result])
        self.rows.append(row)
        return [row]

    def define(self) -> list[Row]:
        parameters = self.some_variables(fewest=0)
        row = Row(self.fresh("f"), [*parameters.values()], self.some_sort())
        body = self.term(row.result, 2, self.constants | parameters)
        if not parameters and self.chance(0.7):
            self.commands.append(["define-const", row.operator, row.result, body])
        else:
            self.commands.append(["define-fun", row.operator, _pairs(parameters), row.result, body])
        self.rows.append(row)
        return [row]

    def define_recursively(self) -> list[Row]:
        """One function, or two that call each other. Their equations always have a solution."""
        over = self.random.choice([sort for sort in self.sorts if self.descent(sort)])
        result = self.some_sort()
        rows = [Row(self.fresh("f"), [over], result) for _ in range(self.random.randint(1, 2))]
        headers = [[row.operator, [["n", over]], result] for row in rows]
        bodies = [self.recursive_body(callee) for callee in reversed(rows)]
        if len(rows) == 1:
            self.commands.append(["define-fun-rec", *headers[0], bodies[0]])
        else:
            self.commands.append(["define-funs-rec", headers, bodies])
        self.rows += rows
        return rows

    @staticmethod
    def descent(sort: Expr) -> tuple[Expr, Expr] | None:
        """When `n` has something smaller, and what that is."""
        return {
            "Int": ([">", "n", "0"], ["-", "n", "1"]),
            "Chain": ([["_", "is", "link"], "n"], ["rest", "n"]),
            "Forest": ([["_", "is", "grove"], "n"], ["others", "n"]),
        }.get(head(sort) or sort)

    def recursive_body(self, callee: Row) -> Expr:
        [over], result = callee.operands, callee.result
        descent, scope = self.descent(over), self.constants | {"n": over}
        assert descent
        goes_on, smaller = descent
        if self.chance(0.2):  # a tail call need not end, and then any value will do
            step = [callee.operator, "n"]
        else:
            rows = [it for it in self.rows if it.result == result and result in it.operands]
            row = self.random.choice([it for it in rows if not _is_constant_array(it)])
            sorts = self.operand_sorts(row)
            step = [row.operator, *(self.term(sort, 0, scope) for sort in sorts)]
            step[1 + sorts.index(result)] = [callee.operator, smaller]
        return ["ite", goes_on, step, self.term(result, 1, scope)]

    def claim(self) -> Expr:
        """Most are about one operator of the theme, near the top where nothing hides it."""
        scope, depth = self.constants, self.random.randint(1, 3)
        if self.chance(0.35):
            formula = self.term("Bool", depth, scope)
        else:
            row = self.random.choice(self.subjects)
            formula = self.application(row, lambda sort: self.term(sort, depth // 2, scope))
            if row.result != "Bool":
                relation = self.random.choice(["=", "<="]) if row.result == "Int" else "="
                formula = [relation, formula, self.term(row.result, depth // 2, scope)]
        if self.chance(0.05):
            formula = ["!", formula, ":named", self.fresh("label")]
        return ["not", formula] if self.chance(0.5) else formula

    # Terms

    def term(self, sort: Expr, depth: int, scope: Scope) -> Expr:
        if depth == 0:
            # The later names are the bound ones, which are there to be used.
            names = [name for name in scope if scope[name] == sort]
            if names and self.chance(0.7):
                return names[-1] if self.chance(0.4) else self.random.choice(names)
            return self.value(sort, 1)
        if self.chance(0.25):
            binders = [self.let]
            binders += [self.quantifier] * 2 if sort == "Bool" else []
            binders += [self.match] * 2 if self.constructors else []
            return self.random.choice(binders)(sort, depth - 1, scope)
        row = self.random.choice([row for row in self.rows if row.result == sort])
        return self.application(row, lambda of: self.term(of, self.random.randrange(depth), scope))

    def value(self, sort: Expr, depth: int) -> Expr:
        """A term with no variable, but for the constants that stand for things."""
        rows = value_rows(sort)
        if not rows:
            return self.random.choice([name for name, of in self.constants.items() if of == sort])
        is_recursive = any(row.operands for row in rows)
        row = rows[0] if is_recursive and depth <= 0 else self.random.choice(rows)
        return self.application(row, lambda of: self.value(of, depth - 1))

    def application(self, row: Row, operand: Callable[[Expr], Expr]) -> Expr:
        if _is_constant_array(row):  # cvc5 takes only a literal there
            return [row.operator, self.random.choice(value_rows(row.operands[0])[:3]).operator]
        sorts = self.operand_sorts(row)
        return [row.operator, *map(operand, sorts)] if sorts else row.operator

    def operand_sorts(self, row: Row) -> list[Expr]:
        sorts: list[Expr] = []
        for sort in row.operands:
            if sort != "...":
                sorts.append(sort)
            elif self.chance(0.3):
                sorts.append(sorts[-1])
        return sorts

    def let(self, sort: Expr, depth: int, scope: Scope) -> Expr:
        bound = self.some_variables()
        pairs = [[name, self.term(of, depth, scope)] for name, of in bound.items()]
        return ["let", pairs, self.term(sort, depth + self.chance(0.5), _within(scope, bound))]

    def quantifier(self, sort: Expr, depth: int, scope: Scope) -> Expr:
        """Most have a guard that leaves few values, since few others can be decided."""
        quantifier, bound = self.random.choice(["forall", "exists"]), self.some_variables()
        scope = _within(scope, bound)
        body = self.term(sort, max(1, depth), scope)
        for name, domain in bound.items():
            guards = [["<=", "0", name, "2"]] if domain == "Int" else []
            guards += [
                [_MEMBERSHIP[head(of)], name, collection]
                for collection, of in scope.items()
                if head(of) in _MEMBERSHIP and of[1] == domain
            ]
            if guards and self.chance(0.7):
                body = ["=>" if quantifier == "forall" else "and", self.random.choice(guards), body]
        return [quantifier, _pairs(bound), body]

    def match(self, sort: Expr, depth: int, scope: Scope) -> Expr:
        datatypes = {constructor.sort for constructor in self.constructors.values()}
        subject = self.random.choice([it for it in self.sorts if (head(it) or it) in datatypes])
        cases = []
        for row in self.random.sample(rows := value_rows(subject), len(rows)):
            if self.chance(0.2):
                name = self.random.choice(_BOUND_NAMES)
                cases.append([name, self.term(sort, depth, _within(scope, {name: subject}))])
                break
            names = self.random.sample(_BOUND_NAMES, len(row.operands))
            constructor = row.operator[1] if head(row.operator) == "as" else row.operator
            inner = _within(scope, dict(zip(names, row.operands, strict=True)))
            pattern = [constructor, *names] if names else constructor
            cases.append([pattern, self.term(sort, depth, inner)])
        return ["match", self.term(subject, depth, scope), cases]


def _is_constant_array(row: Row) -> bool:
    return head(row.operator) == "as" and row.operator[1] == "const"


def _pairs(variables: Scope) -> list[Expr]:
    return [[name, sort] for name, sort in variables.items()]


def _within(scope: Scope, bound: Scope) -> Scope:
    """The bound names come last, even those that hide another."""
    return {name: sort for name, sort in scope.items() if name not in bound} | bound
