"""Sequents and values in the infix notation."""

from __future__ import annotations

import re
from collections.abc import Iterable

from slsolver.logic.formulas import UNALLOCATED, Equal, Formula, Junction, Linear, Owner, Quantified
from slsolver.logic.heaps import Atom, Predicate, Sequent, Symbol, SymbolicHeap
from slsolver.logic.model import Model, Value
from slsolver.logic.symbols import BOOL, INT, Sort, Var
from slsolver.logic.terms import Problem

_WORD = re.compile(r"[^\W\d][\w']*")
_TAKEN = ("nil", "null", "emp", "junk", "true", "false", "exists", "forall", "absent", "allocated")


def spelled(name: str) -> str:
    """A name that is no plain word stands between bars, with control characters escaped."""
    if _WORD.fullmatch(name) and name not in _TAKEN:
        return name
    return "|" + "".join([c if c.isprintable() else ascii(c)[1:-1] for c in name]) + "|"


class _Names:
    """Things that are called alike are told apart by a number."""

    def __init__(self) -> None:
        self._given: dict[Var | Symbol, str] = {}
        self._taken: set[str] = set()
        self._counts: dict[str, int] = {}

    def __call__(self, thing: Var | Symbol) -> str:
        if thing not in self._given:
            name = thing.name
            while name in self._taken:
                count = self._counts[thing.name] = self._counts.get(thing.name, 0) + 1
                name = f"{thing.name}{'_' * thing.name[-1:].isdigit()}{count}"
            self._taken.add(name)
            self._given[thing] = spelled(name)
        return self._given[thing]


class Notation:
    def __init__(self) -> None:
        self._predicates = _Names()
        self._variables = _Names()

    def begin(self, first: Iterable[Var]) -> None:
        """Name variables anew. The oldest of `first` have the first claim to their own names."""
        self._variables = _Names()
        for variable in sorted(first, key=lambda variable: variable.rank):
            self.variable(variable)

    def variable(self, variable: Var) -> str:
        return "nil" if variable.is_nil else self._variables(variable)

    def variables(self, variables: Iterable[Var]) -> str:
        return ", ".join(map(self.variable, variables))

    def sequent(self, sequent: Sequent) -> str:
        left = self.heap(sequent.left)
        return f"{left} |- " + " \\/ ".join(self._disjuncts(sequent.right))

    def definition(self, predicate: Predicate) -> list[str]:
        self.begin(predicate.params)
        first, *others = self._disjuncts(predicate.cases)
        head = self.atom(Atom(predicate, predicate.params))
        lines = [f"pred {head} := {first}", *[f"    \\/ {case}" for case in others]]
        return [*lines[:-1], lines[-1] + ";"]

    def _disjuncts(self, heaps: tuple[SymbolicHeap, ...]) -> list[str]:
        written = [f"({self.heap(h)})" if h.bound and heaps[1:] else self.heap(h) for h in heaps]
        return written or ["false"]

    def heap(self, heap: SymbolicHeap) -> str:
        binder = f"exists {self.variables(heap.bound)}. " if heap.bound else ""
        return binder + " & ".join([self.atoms(heap.atoms), *map(self.formula, heap.pure)])

    def atoms(self, atoms: Iterable[Atom]) -> str:
        return " * ".join(map(self.atom, atoms)) or "emp"

    def atom(self, atom: Atom) -> str:
        if atom.is_cell:
            address, fields = self.variable(atom.args[0]), self.variables(atom.args[1:])
            return f"{address}->{spelled(atom.symbol.name)}{{{fields}}}"
        if isinstance(atom.symbol, Predicate):
            return f"{self._predicates(atom.symbol)}({self.variables(atom.args)})"
        return "junk"

    def formula(self, formula: Formula) -> str:
        if isinstance(formula, Equal):
            left, right = sorted(formula.variables, key=lambda variable: variable.is_nil)
            relation = "=" if formula.positive else "!="
            return f"{self.variable(left)} {relation} {self.variable(right)}"
        if isinstance(formula, Linear):
            return self._linear(formula)
        if isinstance(formula, Owner):
            state = "absent" if formula.mask == UNALLOCATED else "allocated"
            return f"{state}({self.variable(formula.location)})"
        if isinstance(formula, Junction):
            if not formula.parts:
                return "true" if formula.is_and else "false"
            sign = " & " if formula.is_and else " | "
            return f"({sign.join(map(self.formula, formula.parts))})"
        assert isinstance(formula, Quantified)
        quantifier = "exists" if formula.is_exists else "forall"
        return f"({quantifier} {self.variables(formula.bound)}. {self.formula(formula.body)})"

    def _linear(self, formula: Linear) -> str:
        relation, constant = formula.relation, formula.constant
        left = [(variable, factor) for variable, factor in formula.terms if factor > 0]
        right = [(variable, -factor) for variable, factor in formula.terms if factor < 0]
        if formula.modulus:
            total = self._sum(left, 0)
            total = f"({total})" if " " in total else total
            return f"{total} % {formula.modulus} {relation} {-constant % formula.modulus}"
        if not left:
            return f"{self._sum(right, 0)} {relation.replace('<', '>')} {constant}"
        if relation == "<=" and constant == 1:
            relation, constant = "<", 0
        return f"{self._sum(left, 0)} {relation} {self._sum(right, -constant)}"

    def _sum(self, terms: list[tuple[Var, int]], constant: int) -> str:
        total = " + ".join([f"{k}*" * (k != 1) + self.variable(v) for v, k in terms])
        if not total or not constant:
            return total or str(constant)
        return f"{total} {'+' if constant > 0 else '-'} {abs(constant)}"


class Values:
    """An element of a declared sort is `nil`, `@1`, or `Loc@1` where there are several sorts."""

    def __init__(self, problem: Problem, model: Model) -> None:
        self._model = model
        self._only = next(iter(problem.heap)) if len(problem.heap) == 1 else None

    def value(self, sort: Sort, value: Value) -> str:
        if isinstance(value, tuple):
            constructor, parts = value
            pairs = zip(constructor.fields, parts, strict=True)
            fields = [f"{spelled(name)}: {self.value(s, part)}" for (name, s), part in pairs]
            return f"{spelled(constructor.name)}{{{', '.join(fields)}}}"
        if sort is BOOL:
            return "true" if value else "false"
        if sort is INT:
            return str(value)
        if value == self._model.values.get(sort.nil):
            return "nil"
        return f"{'' if sort is self._only else spelled(sort.name)}@{value}"
