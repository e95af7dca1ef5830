"""Which move to make on a question about unknowns: values to try, a refutation, or a split.

exists i, j. i * j = 6 & 0 < i < j < 5    try i, j = 1, 2; then i is between 1 and 3
"""

from __future__ import annotations

from itertools import combinations, islice

from slsolver.kernel.evaluator.residuals import operands, unquote
from slsolver.kernel.terms.expressions import Apply, Expression
from slsolver.kernel.terms.formulas import TRUE, Constraint, Formula, Linear, linear
from slsolver.kernel.terms.model import samples
from slsolver.kernel.terms.symbols import INT, Var, is_recursive
from slsolver.kernel.terms.walks import subterms
from slsolver.logic.budget import Budget
from slsolver.pure.hints.linear import row_of, weakened
from slsolver.pure.linear import NoSolution, project

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from contextlib import AbstractContextManager
    from typing import Any, Literal, Protocol

    from slsolver.kernel.evaluator.existentials import Existential
    from slsolver.kernel.hints import Move
    from slsolver.pure.context import Context
    from slsolver.pure.interpretation import Interpretation

    class Guide(Protocol):
        """What a guess needs of `PureSolver`."""

        budget: Budget

        def charging(self, budget: Budget) -> AbstractContextManager[None]: ...
        def context(self, formulas: Iterable[Formula]) -> Context: ...
        def decide(self, context: Context) -> dict[Var, int] | Literal[False] | None: ...
        def interpret(self, formulas: list[Formula]) -> Interpretation | Literal[False] | None: ...


MAX_FINITE = 16  # a sort with no more values than this is enumerated
MAX_GUESSES = 12  # how often one question may try values with no promise of an end
MAX_INTERVAL = 2_000  # integers, if they are to be tried one by one
MAX_CHOICES = 100  # among a model's witnesses; there is one, unless quantifiers are nested
SAMPLES = 8  # values to try, beyond those in sight
FRESH = 1 << 40  # from here on, no model has used a location


class _Guess(tuple["Any", ...]):
    """A move that promises no end."""

    __slots__ = ()


class Guesser:
    def __init__(
        self, question: Existential, facts: list[Expression], unknowns: list[Var], guide: Guide
    ) -> None:
        self._question = question
        self._facts = facts
        self._unknowns = unknowns
        self._guide = guide
        budget = question.evaluator.solver.budget
        self._budget = budget if isinstance(budget, Budget) else guide.budget

    def moves(self) -> Iterator[Move]:
        facts, unknowns = self._facts, self._unknowns
        yield from self._witnesses()
        plain = [at for at, fact in enumerate(facts) if not _has_opaque(fact)]
        solution: dict[Var, Any] = {}
        for is_linear in (True, False):  # the other theories cost far more
            if (found := self._solve(facts, is_linear)) is not False:
                solution.update(found)
                yield "try", completed(solution, unknowns)
            elif (
                len(plain) == len(facts)
                or self._solve([facts[at] for at in plain], is_linear) is False
            ):
                yield "refute", [at for at in plain if not is_linear or _is_linear(facts[at])]
            if is_linear and (move := self._exhaustive_move()):
                yield move
                return
        if sum(isinstance(move, _Guess) for move in self._question.moves) < MAX_GUESSES:
            yield from self._guess(solution)

    def _witnesses(self) -> Iterator[Move]:
        """Those that came with the model. They are in the order of their binders."""
        given, unknowns = self._question.evaluator.model.witnesses, self._unknowns
        ordered = sorted(unknowns, key=lambda unknown: unknown.rank)
        is_needed = not self._question.moves and any(map(_has_opaque, self._facts))
        for chosen in islice(combinations(given, len(unknowns)), MAX_CHOICES) if is_needed else ():
            if all(
                sort is unknown.sort for (sort, _), unknown in zip(chosen, ordered, strict=True)
            ):
                yield "try", [chosen[ordered.index(unknown)][1] for unknown in unknowns]

    def _guess(self, solution: dict[Var, Any]) -> Iterator[Move]:
        unknown = most_telling_first(self._facts, self._unknowns)[0]
        values = [solution[unknown]] if unknown in solution else []
        values += sorted(self._question.in_sight(self._facts, unknown.sort), key=repr)
        if values := values_to_try(self._facts, unknown, values):
            yield _Guess(("among", self._unknowns.index(unknown), values))

    def _exhaustive_move(self) -> Move | None:
        """One with finitely many cases, each of which is simpler."""
        facts = self._facts
        choices = [(size, at) for at, f in enumerate(facts) if (size := len(operands("or", f))) > 1]
        if choices:
            return "split", min(choices)[1]
        for unknown in most_telling_first(facts, self._unknowns):
            at, sort = self._unknowns.index(unknown), unknown.sort
            if not sort.is_data or (sort.constructors and is_inspected(unknown, facts)):
                return "every", at
            if sort is INT and (bounds := interval(unknown, facts)):
                return "between", at, *bounds
            if len(values := samples(sort, MAX_FINITE + 1)) <= MAX_FINITE:
                return "among", at, values
        return None

    def _solve(self, facts: list[Expression], is_linear: bool) -> dict[Var, Any] | Literal[False]:
        """False if the facts have no solution. Anything else is a suggestion."""
        names: dict[Var, Var] = {}
        atoms: list[Apply] = []  # those that go to the theories

        def of_atom(atom: Apply) -> Formula:
            if is_linear or _has_opaque(atom):
                return TRUE
            atoms.append(atom)
            return Constraint(atom, True)

        formulas = [weakened(fact, names, of_atom) for fact in facts]
        if all(formula == TRUE for formula in formulas) or not (is_linear or atoms):
            return {}
        if not is_linear:  # there a location is no integer
            formulas = [*self._question.question(facts)]
        with self._guide.charging(self._budget):
            self._budget.spend(len(facts))
            if (values := self._guide.decide(self._guide.context(formulas))) is False:
                return False
            if not is_linear:
                found = self._guide.interpret(formulas)
                return found.values if found else {}
        values = values or {}
        return values | {v: values[name] for v, name in names.items() if name in values}


def _has_opaque(fact: Expression) -> bool:
    return any(term.op == "opaque" for term in subterms([fact]))


def _is_linear(fact: Expression) -> bool:
    """Whether it says anything in linear arithmetic."""
    return weakened(fact, {}, lambda _: TRUE) != TRUE


def completed(solution: dict[Var, Any], unknowns: list[Var]) -> list[Any]:
    """Locations that nothing constrains are best all new."""
    defaults = [
        samples(u.sort, i % 3 + 1)[-1] if u.sort.is_data else FRESH + i
        for i, u in enumerate(unknowns)
    ]
    return [solution.get(unknown, value) for unknown, value in zip(unknowns, defaults, strict=True)]


def most_telling_first(facts: list[Expression], unknowns: list[Var]) -> list[Var]:
    """First those of the facts that the linear solver cannot see, and of the smallest such."""
    hard = sorted([fact.variables for fact in facts if row_of(fact) is None], key=len)
    return list(dict.fromkeys([*[unknown for each in hard for unknown in each], *unknowns]))


def is_inspected(unknown: Var, facts: list[Expression]) -> bool:
    """Whether splitting a datatype's unknown by constructor makes progress."""
    if not is_recursive(unknown.sort):
        return True
    terms = [term for term in subterms(facts) if isinstance(term, Apply)]
    tests = [term for term in terms if term.op in ("is", "select", "=") and unknown in term.args]
    return any(t.op != "=" or any(map(_is_constant_constructor, t.args)) for t in tests)


def _is_constant_constructor(term: Expression) -> bool:
    return isinstance(value := unquote(term), tuple) and not value[1]


def interval(unknown: Var, facts: list[Expression]) -> tuple[int, int] | None:
    """The least and the greatest value that the linear facts seem to allow, if they are close."""
    rows = [linear(r.factors.items(), r.constant, r.relation) for r in map(row_of, facts) if r]
    bounds = [row for row in rows if isinstance(row, Linear) and row.relation != "!="]
    try:
        own, _ = project(bounds, {unknown})
    except NoSolution:
        return None
    return _tightest([row for row in own if not row.modulus and row.relation != "!="])


def _tightest(bounds: list[Linear]) -> tuple[int, int] | None:
    lows, highs = [], []
    for row in bounds:
        [(_, factor)] = row.terms
        if factor > 0 or row.relation == "=":
            highs.append(-row.constant // factor)
        if factor < 0 or row.relation == "=":
            lows.append(-row.constant // factor)
    is_close = lows and highs and min(highs) - max(lows) < MAX_INTERVAL
    return (max(lows), min(highs)) if is_close else None


def values_to_try(facts: list[Expression], unknown: Var, likely: list[Any]) -> list[Any]:
    """The likely ones and some small ones, but for those that the facts deny."""
    values = likely + samples(unknown.sort, SAMPLES) + ([-1] if unknown.sort is INT else [])
    denied = [fact.args[0] for fact in facts if fact.op == "not"]
    tried = [unquote(a.args[1]) for a in denied if a.op == "=" and a.args[0] is unknown]
    return [value for value in dict.fromkeys(values) if value not in tried]
