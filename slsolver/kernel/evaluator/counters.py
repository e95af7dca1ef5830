"""Counters: predicates that recurse and never allocate, as relations in decision diagrams.

    run(a) := zero(a) | exists b. minus_one(a, b) * run(b)    on 20 bits takes 2^20 unfoldings

Every variable ranges over a few values only, so a tuple that is found does satisfy the predicate,
and one that is not found may satisfy it all the same. A recursive call is a step between tuples.
Each round of the fixed point squares the steps, so 2^n unfoldings take n rounds.
"""

from __future__ import annotations

from contextlib import suppress
from functools import cache

from slsolver.kernel.evaluator.program import CALL, CHOICE
from slsolver.kernel.evaluator.residuals import literal
from slsolver.kernel.evaluator.values import are_well_sorted
from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.symbols import BOOL, Sort, Var
from slsolver.kernel.terms.walks import subterms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from slsolver.kernel.evaluator.interface import Evaluation
    from slsolver.kernel.evaluator.residuals import Stack
    from slsolver.kernel.pure.decider import Meter
    from slsolver.kernel.terms.problem import Function

    Steps = dict[tuple[Function, Function], int]

# A variable has three copies, for the tuple of a caller, of its callee, and of a call in between.
CALLER, CALLEE, BETWEEN = range(3)
NEVER, ALWAYS = 0, 1
LEAF = 1 << 60  # the level of those two
MAX_OPERATIONS = 1_000_000  # keeps the tables under about 300 MB
OPERATIONS_PER_STEP = 16


class Relations:
    """Those of a counter and of what it calls. The hints see the arguments of its first call."""

    def __init__(self, evaluator: Evaluation, counter: Function, args: list[Any]) -> None:
        self._evaluator, self._program = evaluator, evaluator.program
        functions = [f for f in self._program.reached(counter) if f.body is not None]
        self._bodies = {f: self._program.body(f) for f in functions}
        roots = [*[param for f in functions for param in f.params], *self._bodies.values()]
        variables = [term for term in subterms(roots) if isinstance(term, Var)]
        self.domains: dict[Sort, list[Any]] = {}
        for sort in dict.fromkeys(variable.sort for variable in variables):
            given = [arg for p, arg in zip(counter.params, args, strict=False) if p.sort is sort]
            self.domains[sort] = evaluator.hints.domain(evaluator, sort, given)
        order = evaluator.ordered("variables", variables, counter)
        self._positions = {variable: position for position, variable in enumerate(order)}
        self._width = (max(map(len, self.domains.values()), default=1) - 1).bit_length()
        self.bdd = Diagrams(evaluator.solver.budget)
        self._found: dict[Function, int] = {}  # over the CALLER copies of the parameters
        self._encoded = cache(self._encode)

    def contains(self, counter: Function, args: list[Any]) -> bool:
        if all(self.domains.values()) and are_well_sorted(self.domains.items()):
            terms = tuple(map(literal, args, [param.sort for param in counter.params]))
            with suppress(TooLarge):
                return self._call(Apply("call", terms, BOOL, counter), None) == ALWAYS
        return False

    def relation(self, function: Function) -> int:
        """Raises `TooLarge`."""
        if function not in self._found:
            if members := self._program.component(function):
                self._solve([member for member in members if member.sort is BOOL])
            else:
                self._found[function] = self._formula(self._bodies[function], None)
        return self._found[function]

    def _solve(self, members: list[Function]) -> None:
        bdd, found = self.bdd, self._found
        found.update(dict.fromkeys(members, NEVER))
        steps = {
            (member, callee): self._formula(self._bodies[member], callee)
            for member in members
            for callee in members
            if callee in self._program.calls(member)
        }
        while True:
            before = [found[member] for member in members]
            for member in members:
                found[member] = bdd.either(found[member], self._formula(self._bodies[member], None))
            if before == [found[member] for member in members]:
                return
            for (member, callee), step in steps.items():
                reached = self._through(callee, step, found[callee])
                found[member] = bdd.either(found[member], reached)
            steps = self._squared(steps)

    def _squared(self, steps: Steps) -> Steps:
        squared: Steps = {}
        for (member, middle), first in steps.items():
            for (start, callee), second in steps.items():
                if start is middle:
                    earlier = squared.get((member, callee), NEVER)
                    both = self._through(middle, first, second)
                    squared[member, callee] = self.bdd.either(earlier, both)
        return squared

    def _through(self, middle: Function, step: int, then: int) -> int:
        """A step to some tuple of `middle`, of which `then` holds."""
        between = self.levels(middle.params, BETWEEN)

        def moved(diagram: int, copy: int) -> int:
            bits = zip(self.levels(middle.params, copy), map(self.bdd.bit, between), strict=True)
            return self.bdd.substitute(diagram, dict(bits), {})

        return self.bdd.join(moved(step, CALLEE), moved(then, CALLER), set(between), {})

    def _formula(self, term: Expression, target: Function | None) -> int:
        """Where it holds. A call of `target` is taken to hold of just the CALLEE tuple."""
        bdd, result = self.bdd, NEVER
        for bound, goals in self._program.clauses(term):
            parts = [(self._goal(kind, goal, target), goal.variables) for kind, goal in goals]
            parts.sort(key=lambda part: -bdd.nodes[part[0]][0])  # from the bottom up
            last_use = {v: index for index, (_, used) in enumerate(parts) for v in used}
            clause = ALWAYS
            for index, (diagram, used) in enumerate(parts):
                done = [v for v in used if last_use[v] == index and v in bound]
                clause = bdd.join(clause, diagram, set(self.levels(done, CALLER)), {})
            result = bdd.either(result, clause)
        return result

    def _goal(self, kind: str, goal: Any, target: Function | None) -> int:
        if kind == CALL:
            return self._call(goal, target)
        if kind == CHOICE or self._program.clauses(goal) != [([], [(kind, goal)])]:
            return self._formula(goal, target)
        return self._table(goal, {}, lambda truth: truth == True)  # noqa: E712

    def _call(self, call: Apply, target: Function | None) -> int:
        bdd, function = self.bdd, call.value
        encoded = [self._encoded(arg) for arg in call.args]
        bits = [bit for _, own in encoded for bit in own]
        conditions = [is_in_domain for is_in_domain, _ in encoded]
        if function is target:
            for level, bit in zip(self.levels(call.value.params, CALLEE), bits, strict=True):
                conditions.append(bdd.choose(bdd.bit(level), bit, bdd.choose(bit, NEVER, ALWAYS)))
            result = ALWAYS
        else:
            replaced = dict(zip(self.levels(function.params, CALLER), bits, strict=True))
            result = bdd.substitute(self.relation(function), replaced, {})
        for condition in conditions:
            result = bdd.choose(condition, result, NEVER)
        return result

    def _encode(self, term: Expression) -> tuple[int, list[int]]:
        """Where its value is in the domain, and the bits of its position there."""
        domain = self.domains[term.sort]

        def where(positions: Iterable[int]) -> int:
            return self._table(term, {}, [domain[at] for at in positions].__contains__)

        firsts = [at for at, value in enumerate(domain) if domain.index(value) == at]
        return where(firsts), [
            where(at for at in firsts if at >> n & 1) for n in range(self._width)
        ]

    def _table(self, term: Expression, row: Stack, test: Callable[[Any], bool]) -> int:
        """Where its value passes the test, by its truth table, of which `row` is a row so far."""
        variable = next((v for v in term.variables if v not in row), None)
        if variable is None:
            return ALWAYS if test(self._evaluator.value(term, row, {})) else NEVER
        values = [self.decode(variable.sort, code) for code in range(1 << self._width)]
        table = [self._table(term, row | {variable: value}, test) for value in values]
        for bit in map(self.bdd.bit, self.levels([variable], CALLER)):
            table = [self.bdd.choose(bit, table[i + 1], table[i]) for i in range(0, len(table), 2)]
        return table[0]

    def decode(self, sort: Sort, code: int) -> Any:
        return self.domains[sort][code % len(self.domains[sort])]

    def levels(self, variables: Iterable[Var], copy: int) -> list[int]:
        starts = [self._positions[variable] * self._width for variable in variables]
        return [3 * (start + n) + copy for start in starts for n in range(self._width)]


class TooLarge(Exception):
    pass


class Diagrams:
    """Reduced, ordered and binary. Each is the number of its root, so equal ones are identical."""

    def __init__(self, meter: Meter) -> None:
        self.nodes = [(LEAF, NEVER, NEVER), (LEAF, ALWAYS, ALWAYS)]  # a level, if clear, if set
        self._meter = meter
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}
        self._operations = 0

    def bit(self, level: int) -> int:
        return self._node(level, NEVER, ALWAYS)

    def either(self, f: int, g: int) -> int:
        return self.choose(f, ALWAYS, g)

    def choose(self, f: int, g: int, h: int) -> int:
        """If f then g else h."""
        if f <= ALWAYS or g == h:
            return g if f else h
        if (f, g, h) not in self._choices:
            level = min(self.nodes[f][0], self.nodes[g][0], self.nodes[h][0])
            (f0, f1), (g0, g1), (h0, h1) = (
                self._split(f, level),
                self._split(g, level),
                self._split(h, level),
            )
            self._choices[f, g, h] = self._node(
                level, self.choose(f0, g0, h0), self.choose(f1, g1, h1)
            )
        return self._choices[f, g, h]

    def join(self, f: int, g: int, hidden: set[int], done: dict[tuple[int, int], int]) -> int:
        """The conjunction, with the bits at the `hidden` levels quantified existentially."""
        if NEVER in (f, g) or f == g == ALWAYS:
            return f and g
        if (f, g) not in done:
            level = min(self.nodes[f][0], self.nodes[g][0])
            (f0, f1), (g0, g1) = self._split(f, level), self._split(g, level)
            low, high = self.join(f0, g0, hidden, done), self.join(f1, g1, hidden, done)
            self._count()
            done[f, g] = self.either(low, high) if level in hidden else self._node(level, low, high)
        return done[f, g]

    def substitute(self, f: int, bits: dict[int, int], done: dict[int, int]) -> int:
        """Replace the bit at each of these levels by a diagram, all at once."""
        if f > ALWAYS and f not in done:
            level, low, high = self.nodes[f]
            low, high = self.substitute(low, bits, done), self.substitute(high, bits, done)
            done[f] = self.choose(bits[level] if level in bits else self.bit(level), high, low)
        return done.get(f, f)

    def _split(self, f: int, level: int) -> tuple[int, int]:
        own, low, high = self.nodes[f]
        return (low, high) if own == level else (f, f)

    def _node(self, level: int, low: int, high: int) -> int:
        self._count()
        if low == high:
            return low
        number = self._numbers.setdefault((level, low, high), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append((level, low, high))
        return number

    def _count(self) -> None:
        self._operations += 1
        if self._operations > MAX_OPERATIONS:
            raise TooLarge
        if not self._operations % OPERATIONS_PER_STEP:
            self._meter.spend()
