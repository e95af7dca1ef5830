"""Whether some values of the unknowns make a list of pure facts true.

    exists u, k. u = 3 & k + 1 = n & f(k)    becomes    exists k. k + 1 = n & f(k)

What the facts force is filled in. If only unknowns are left, the hints choose among these moves:

| Move                   | The answer                                                            |
|------------------------|-----------------------------------------------------------------------|
| try VALUES             | True, if the facts evaluate to true                                   |
| refute FACTS           | False, if the pure solver refutes these facts                         |
| split FACT             | That of some operand of this disjunction                              |
| among UNKNOWN VALUES   | That of one of these values, or of the rest                           |
| between UNKNOWN LO HI  | That of an integer from LO to HI, or of the rest                      |
| every UNKNOWN          | That of some constructor, or of some element of a declared sort       |
"""

from __future__ import annotations

from slsolver.kernel.evaluator.residuals import (
    DECISIVE,
    bind,
    equal,
    junction,
    negate,
    operands,
    waiting,
)
from slsolver.kernel.evaluator.values import are_well_sorted, columns, values_of_model
from slsolver.kernel.terms.expressions import Apply, Expression, numeral, relation
from slsolver.kernel.terms.formulas import Constraint
from slsolver.kernel.terms.literals import without_values
from slsolver.kernel.terms.model import samples
from slsolver.kernel.terms.operators import apply
from slsolver.kernel.terms.symbols import BOOL, INT, Sort, Term, Var
from slsolver.kernel.terms.walks import reachable, subterms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container, Iterable, Iterator
    from typing import Any

    from slsolver.kernel.evaluator.interface import Evaluation
    from slsolver.kernel.evaluator.residuals import Stack
    from slsolver.kernel.hints import Move

WORK_PER_MOVE = 32
MAX_WIDTH = 10_000  # of an interval whose integers become cases


class Unknowns:
    """What is required of some variables: values for those that are `known`, and other `facts`.

    A pure term comes with a stack, which gives each of its variables a value or an unknown.
    """

    def __init__(self, evaluator: Evaluation) -> None:
        self.evaluator = evaluator
        self._sums = evaluator.program.sums
        self.known: Stack = {}
        self.facts: list[Expression] = []

    def peek(self, term: Any, stack: Stack) -> Any:
        """Its value, if it is a variable, a literal or one operator on those, and else None."""
        op = term.op
        if op in ("call", "exists", "opaque"):
            return None
        args = []
        for arg in term.args if op != "var" else [term]:
            if type(arg) is not Var:
                value = arg.value if arg.op in ("int", "value") else None
            elif type(value := stack.get(arg, arg)) is Var:
                value = self.known.get(value)
            if value is None:
                return None
            args.append(value)
        return args[0] if op == "var" else apply(op, term.value, term.sort, args)

    def read(self, term: Expression, stack: Stack) -> Any:
        """Its value, or a residual over the unknowns that have none."""
        if type(term) is Var:
            held = stack.get(term, term)
            return self.known.get(held, held) if type(held) is Var else held
        value = self.peek(term, stack)
        return self.evaluator.value(term, self.now(term, stack), {}) if value is None else value

    def now(self, term: Expression, stack: Stack) -> Stack:
        return {variable: self.read(variable, stack) for variable in term.variables}

    def require(self, term: Any, stack: Stack, wanted: Any) -> bool:
        """Demand that the term have this value. False if it plainly cannot."""
        pending = [(term, stack, wanted)]  # for a residual, the stack is `known`
        for term, stack, wanted in pending:
            if type(term) is Var and type(term := stack.get(term, term)) is Var:
                term = self.known.setdefault(term, wanted)
            if type(term) is not Apply:
                if term != wanted:
                    return False
            elif (parts := self._inverted(term, stack, wanted)) is not None:
                for part, value in parts:
                    pending.append((part, stack, value))
            elif stack is not self.known:
                pending.append((self.read(term, stack), self.known, wanted))
            elif term.op == "exists" and wanted:
                fresh = {variable: variable.fresh() for variable in term.value}
                pending.append((term.args[0], fresh, True))
            elif term.sort is BOOL:
                self.facts.append(term if wanted else negate(term))
            else:
                self.facts.append(equal(term, wanted, term.sort))
        return True

    def _inverted(self, term: Apply, stack: Stack, wanted: Any) -> Iterable[tuple[Any, Any]] | None:
        """The same demand as demands on its operands or on values, if it comes to that."""
        op, args = term.op, term.args
        if op == "construct":
            return zip(args, wanted[1], strict=True) if term.value is wanted[0] else [(False, True)]
        if op == "not":
            return [(args[0], not wanted)]
        if op in DECISIVE and wanted != DECISIVE[op]:
            return [(arg, wanted) for arg in args]
        if (value := self.peek(term, stack)) is not None:
            return [(value, wanted)]
        if op == "=":
            return self._equated(term, stack) if wanted else None
        truth = self.solve(term, stack, wanted)
        return None if truth is None else [(truth, True)]

    def _equated(self, equation: Apply, stack: Stack) -> list[tuple[Any, Any]] | None:
        if (truth := self.solve(equation, stack, 0)) is not None:
            return [(truth, True)]
        for side, other in (equation.args, equation.args[::-1]):
            if (value := self.peek(other, stack)) is not None:
                return [(side, value)]
        return None

    def solve(self, term: Expression, stack: Stack, wanted: int) -> bool | None:
        """`require` for a sum, or the difference of an equation's sides. None if it cannot yet."""
        if (form := self._sums(term)) is None:
            return None
        unknown, its_factor, rest = None, 0, wanted - form[1]
        for variable, factor in form[0]:
            held = stack.get(variable, variable)
            if (value := self.known.get(held) if type(held) is Var else held) is not None:
                rest -= factor * value
            elif unknown is None:
                unknown, its_factor = held, factor
            else:
                return None
        if unknown is None or rest % its_factor:
            return rest == 0
        self.known[unknown] = rest // its_factor
        return True

    def settle(self) -> bool:
        """Put the known values into the facts, until that shows no more. False for a conflict."""
        settled = 0
        while settled < len(self.known):
            settled = len(self.known)
            pending, self.facts = self.facts[::-1], []  # chains run in both directions
            self.evaluator.spend(len(pending))
            for fact in pending:
                if self.known.keys().isdisjoint(fact.variables):
                    self.facts.append(fact)
                elif not self.require(fact, {}, True):
                    return False
        return True


class Existential:
    """One question. `moves` are those that have been made for it so far."""

    def __init__(self, evaluator: Evaluation) -> None:
        self.evaluator = evaluator
        self.moves: list[Move] = []

    def truth(self, facts: list[Any], kept: Container[Var] = ()) -> Any:
        """That of the facts, with an `exists` for each of their variables that is not kept."""
        if (simple := self._simplified(facts, kept)) is None:
            return False
        outer = [fact for fact in simple if all(v in kept for v in fact.variables)]
        inner = [fact for fact in simple if any(v not in kept for v in fact.variables)]
        if not inner:
            return junction("and", outer)
        body = relation("and", *inner)
        whole = Apply("exists", (body,), BOOL, tuple(v for v in body.variables if v not in kept))
        truth = whole if whole.variables else self._decided(inner, whole)
        return junction("and", [*outer, truth])

    def _simplified(self, facts: list[Any], kept: Container[Var]) -> list[Expression] | None:
        """Without the unknowns that have one possible value, or that an equation defines."""
        self.evaluator.spend(len(facts))
        left = Unknowns(self.evaluator)
        while all(left.require(fact, left.known, True) for fact in facts) and left.settle():
            facts = []
            if not (definition := next(_definitions(left.facts, kept), None)):
                values = [equal(v, value, v.sort) for v, value in left.known.items() if v in kept]
                return [*left.facts, *values]
            users = [fact for fact in left.facts if definition[0] in fact.variables]
            left.facts = [fact for fact in left.facts if definition[0] not in fact.variables]
            facts = [self.evaluator.value(fact, dict([definition]), {}) for fact in users]
        return None

    def _decided(self, facts: list[Expression], whole: Apply) -> Any:
        unknowns = list(whole.value)
        for move in self.evaluator.hints.moves(self, facts, unknowns):
            self.evaluator.spend(WORK_PER_MOVE)
            self.moves.append(move)
            if isinstance(truth := self._after(move, facts, unknowns), bool):
                return truth
        return waiting(whole, (), {})

    def _after(self, move: Move, facts: list[Expression], unknowns: list[Var]) -> Any:
        """True or False, if the move decides the question."""
        match move:
            case "try", values:
                stack = bind(unknowns, values)
                if are_well_sorted((u.sort, [value]) for u, value in stack.items()):
                    truths = (self.evaluator.value(fact, stack, {}) for fact in facts)
                    return junction("and", truths) or None
                return None
            case "refute", positions:
                question = self.question([facts[at] for at in positions])
                return False if self.evaluator.solver.context(question).refuted() else None
            case "split", at:
                facts, cases = [*facts[:at], *facts[at + 1 :]], operands("or", facts[at])
            case name, at, *bounds:
                cases = self._cases(name, unknowns[at], bounds, facts)
        return junction("or", (self.truth([*facts, case]) for case in cases)) if cases else None

    def _cases(self, name: str, unknown: Var, args: list[Any], facts: list[Any]) -> list[Any]:
        """If the facts have a solution, they have one in some case. Empty if the move is unfit."""
        sort = unknown.sort
        if name == "among" and are_well_sorted([(sort, args[0])]):
            cases = [equal(unknown, value, sort) for value in dict.fromkeys(args[0])]
            has_others = len(samples(sort, len(cases) + 1)) > len(cases)
            return [*cases, has_others and negate(junction("or", cases))]
        if name == "between" and sort is INT and args[1] - args[0] <= MAX_WIDTH:
            low, high = args
            rest = [relation("<", unknown, numeral(low)), relation("<", numeral(high), unknown)]
            return [*[equal(unknown, n, INT) for n in range(low, high + 1)], *rest]
        if sort.is_data:
            return [equal(unknown, _any_record(each), sort) for each in sort.constructors]
        # No formula tells apart two elements that occur nowhere: one stands for them all.
        named = sorted({0, *self.in_sight(facts, sort)})
        return [equal(unknown, value, sort) for value in [*named, named[-1] + 1]]

    def in_sight(self, facts: list[Expression], sort: Sort) -> list[Any]:
        """With the first of the sort, every value on which the truth of the facts can depend."""
        roots = values_of_model(self.evaluator.model)
        for term in reachable(facts, _what_it_reads):
            if term.op in ("value", "int"):
                roots.append((term.sort, [term.value]))
            for (location, address), content in term.value[1] if term.op == "opaque" else ():
                roots += [(location, [address]), (self.evaluator.layout[location], [content])]
        self.evaluator.spend(len(roots))
        return [value for each, values in columns(roots) if each is sort for value in values]

    def question(self, facts: list[Any]) -> list[Constraint]:
        """What the pure solver is told: nothing opaque, and perhaps the values of open terms."""
        plain = [fact for fact in facts if all(t.op != "opaque" for t in subterms([fact]))]
        if self.evaluator.is_total:
            plain += self.evaluator.solver.open_values(plain, self.evaluator.model)
        return [Constraint(without_values(fact), True) for fact in plain]


def _definitions(facts: list[Expression], kept: Container[Var]) -> Iterator[tuple[Var, Expression]]:
    """Arithmetic is not substituted, since a long chain of it would take quadratic time."""
    for fact in facts:
        for side, other in (fact.args, fact.args[::-1]) if fact.op == "=" else ():
            is_simple = isinstance(other, Var) or other.sort is not INT
            if (
                isinstance(side, Var)
                and side not in kept
                and is_simple
                and side not in other.variables
            ):
                yield side, other


def _any_record(constructor: Any) -> Any:
    fields = tuple(Var(name, sort) for name, sort in constructor.fields)
    record = Apply("construct", fields, constructor.sort, constructor)
    return record if fields else (constructor, ())


def _what_it_reads(term: Term) -> list[Any]:
    if term.op == "opaque":
        return [*term.args, term.value[0]]
    has_body = term.op == "call" and term.value.body is not None
    return [*term.args, term.value.body] if has_body else [*term.args]
