"""Sequents in the infix notation."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count

from slsolver.kernel.terms.assertions import Definition
from slsolver.kernel.terms.formulas import (
    UNALLOCATED,
    Constraint,
    Equal,
    Formula,
    Junction,
    Linear,
    Owner,
    Quantified,
)
from slsolver.kernel.terms.heaps import (
    ANY_HEAP,
    Atom,
    Cell,
    Predicate,
    Sequent,
    Symbol,
    SymbolicHeap,
)
from slsolver.kernel.terms.problem import Problem
from slsolver.kernel.terms.regions import Region, region_of
from slsolver.kernel.terms.symbols import BAG, BOOLEAN, DECLARED, INTEGER, SEQUENCE, SET, Term, Var
from slsolver.kernel.terms.walks import with_definitions
from slsolver.syntax.infix_tree import PRECEDENCE
from slsolver.syntax.write_infix import (
    ATOMIC,
    Phrase,
    PureWriter,
    joined,
    quantified,
    spelled,
    within,
)

MAX_SUBTERMS = 500  # of one pure atom: sharing can make its text exponentially long
_COMPARISON, _NEGATION = PRECEDENCE["="], PRECEDENCE["!"]
_LETTERS = {DECLARED: "u", INTEGER: "n", BOOLEAN: "b", SET: "S", BAG: "B", SEQUENCE: "s"}


class UserNames:
    """The names that the user has chosen, and a different name for each predicate."""

    def __init__(self, problem: Problem | None = None) -> None:
        terms = with_definitions(problem.assertions) if problem else []
        self.constants = frozenset(problem.constants if problem else ())
        self.variables = {term.value.name for term in terms if term.op == "var"} - {"any"}
        self.variables.update(constant.name for constant in self.constants)
        self.constant_names = {constant.name for constant in self.constants}
        self.functions = {term.value.name for term in terms if term.op == "call"}
        self._predicates: dict[Symbol, str] = {}

    def predicate(self, symbol: Symbol) -> str:
        if symbol not in self._predicates:
            taken = set(self._predicates.values())
            self._predicates[symbol] = next(n for n in _variants(symbol.name) if n not in taken)
        return spelled(self._predicates[symbol])


def _variants(name: str) -> Iterator[str]:
    yield from (name, name + "'", name + "''")
    stem = name + "_" if name[-1:].isdigit() else name
    yield from (f"{stem}{number}" for number in count(3))


def _is_one_variable(terms: list[tuple[Var, int]]) -> bool:
    return [factor for _, factor in terms] == [1]


class Notation:
    """Writes one sequent and its step, or one definition.

    A variable keeps the name that it has in the sequent `above`. A name that has fallen out of use
    is given again, so that names stay short however long the proof is.
    """

    def __init__(self, user_names: UserNames, above: Notation | None = None) -> None:
        self.user_names = user_names
        self._inherited: dict[Var, str] = above._names if above else {}
        self._names: dict[Var, str] = {}
        self._taken = set(self._inherited.values())
        self._roles: dict[Var, str] = {}
        self._candidates: dict[str, Iterator[str]] = {}
        self._avoids_constants = True

    def variable(self, variable: Var) -> str:
        if variable.is_nil:
            return "nil"
        return spelled(self._name(variable))

    def _name(self, variable: Var) -> str:
        if variable not in self._names:
            self._names[variable] = self._inherited.get(variable) or self._new_name(variable)
            self._taken.add(self._names[variable])
        return self._names[variable]

    def _new_name(self, variable: Var) -> str:
        user_names, name = self.user_names, variable.name
        if variable in user_names.constants and name not in self._taken:
            return name
        if name not in user_names.variables:
            name = self._roles.get(variable) or _LETTERS.get(variable.sort.kind, "v")
        reserved = user_names.constant_names if self._avoids_constants else ()
        candidates = self._candidates.setdefault(name, _variants(name))
        return next(each for each in candidates if each not in self._taken and each not in reserved)

    def note_roles(self, heaps: Iterable[SymbolicHeap]) -> None:
        """A variable of the solver's is called after the parameter or the field that it fills."""
        for atom in [atom for heap in heaps for atom in heap.atoms]:
            symbol, roles = atom.symbol, []
            if isinstance(symbol, Predicate | Definition):
                roles = [
                    p.name if p.name in self.user_names.variables else "" for p in symbol.params
                ]
            elif isinstance(symbol, Cell) and symbol.constructor:
                roles = ["", *[name for name, _ in symbol.constructor.fields]]
            if len(roles) == len(atom.args):
                for variable, role in zip(atom.args, roles, strict=True):
                    self._roles[variable] = self._roles.get(variable) or role

    def variables(self, variables: Iterable[Var]) -> str:
        return ", ".join(map(self.variable, variables))

    def sequent(self, sequent: Sequent) -> str:
        self.note_roles([sequent.left, *sequent.right])
        left = self.heap(sequent.left)
        return f"{left} |- " + " \\/ ".join(self._disjuncts(sequent.right))

    def head(self, predicate: Predicate | Definition) -> str:
        self._avoids_constants = False
        if isinstance(predicate, Predicate):
            self.note_roles(predicate.cases)
            self._roles[predicate.size] = "size"
        return self.atom(Atom(predicate, predicate.params))

    def definition(self, predicate: Predicate) -> list[str]:
        head = self.head(predicate)
        cases = []
        for case in predicate.cases:
            local = Notation(self.user_names, self)
            local._avoids_constants, local._roles = False, self._roles
            cases.append(local._disjunct(case, len(predicate.cases)))
        first, *others = cases or ["false"]
        lines = [f"pred {head} := {first}", *[f"    \\/ {case}" for case in others]]
        return [*lines[:-1], lines[-1] + ";"]

    def _disjuncts(self, heaps: tuple[SymbolicHeap, ...]) -> list[str]:
        return [self._disjunct(heap, len(heaps)) for heap in heaps] or ["false"]

    def _disjunct(self, heap: SymbolicHeap, among: int) -> str:
        return f"({self.heap(heap)})" if heap.bound and among > 1 else self.heap(heap)

    def heap(self, heap: SymbolicHeap) -> str:
        binder = f"exists {self.variables(heap.bound)}. " if heap.bound else ""
        parts = [(self.atoms(heap.atoms), ATOMIC), *map(self.phrase, heap.pure)]
        return binder + joined("&", parts)[0]

    def atoms(self, atoms: Iterable[Atom]) -> str:
        return " * ".join(map(self.atom, atoms)) or "emp"

    def atom(self, atom: Atom) -> str:
        if atom.is_cell:
            address, fields = self.variable(atom.args[0]), self.variables(atom.args[1:])
            return f"{address}->{spelled(atom.symbol.name)}{{{fields}}}"
        if atom == ANY_HEAP:
            return "junk"
        if (region := region_of(atom)) is not None:
            return self._iterated(region)
        return f"{self.user_names.predicate(atom.symbol)}({self.variables(atom.args)})"

    def _iterated(self, region: Region) -> str:
        self._roles |= dict.fromkeys(region.indices, "i")
        own = Notation(self.user_names, self)  # so that the next one may use the same names
        own._roles = self._roles
        free = [
            v for t in (region.guard, *region.row) for v in t.variables if v not in region.indices
        ]
        own._inherited = {**self._inherited, **{v: self._name(v) for v in free if not v.is_nil}}
        own._taken = set(self._taken)
        address, *fields = map(own.term, region.row)
        address = address if isinstance(region.row[0], Var) else f"({address})"
        cell = f"{address}->{spelled(region.kind.name)}{{{', '.join(fields)}}}"
        return f"(each {own.variables(region.indices)}. {own.term(region.guard)} => {cell})"

    def formula(self, formula: Formula) -> str:
        return self.phrase(formula)[0]

    def term(self, term: Term) -> str:
        return PureWriter(self.variable, room=MAX_SUBTERMS).phrase(term)[0]

    def conjunction(self, formulas: Iterable[Formula]) -> str:
        return joined("&", list(map(self.phrase, formulas)))[0]

    def phrase(self, formula: Formula) -> Phrase:
        if isinstance(formula, Equal):
            left, right = sorted(formula.variables, key=lambda variable: variable.is_nil)
            relation = "=" if formula.positive else "!="
            return f"{self.variable(left)} {relation} {self.variable(right)}", _COMPARISON
        if isinstance(formula, Linear):
            return self._linear(formula), _COMPARISON
        if isinstance(formula, Constraint):
            writer = PureWriter(self.variable, room=MAX_SUBTERMS)
            term = formula.expression
            return writer.phrase(term) if formula.positive else writer.negation(term)
        if isinstance(formula, Owner):
            state = "absent" if formula.mask == UNALLOCATED else "allocated"
            return f"{state}({self.variable(formula.location)})", ATOMIC
        if isinstance(formula, Junction):
            if not formula.parts:
                return "true" if formula.is_and else "false", ATOMIC
            parts = [(within(self.phrase(part), _NEGATION), ATOMIC) for part in formula.parts]
            return joined("&" if formula.is_and else "|", parts)
        assert isinstance(formula, Quantified)
        word, names = "exists" if formula.is_exists else "forall", self.variables(formula.bound)
        return quantified(word, names, self.phrase(formula.body))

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
        if (
            relation != "<="
            and _is_one_variable(right)
            and (not _is_one_variable(left) or constant > 0)
        ):
            left, right, constant = right, left, -constant
        if relation == "<=" and constant == 1:
            relation, constant = "<", 0
        return f"{self._sum(left, 0)} {relation} {self._sum(right, -constant)}"

    def _sum(self, terms: list[tuple[Var, int]], constant: int) -> str:
        total = " + ".join(
            self.variable(v) if k == 1 else f"{k}*{self.variable(v)}" for v, k in terms
        )
        if not total or not constant:
            return total or str(constant)
        return f"{total} {'+' if constant > 0 else '-'} {abs(constant)}"
