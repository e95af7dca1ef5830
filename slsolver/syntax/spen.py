"""What Spen's `loop` and `index` mean, in terms of 2018."""

from __future__ import annotations

from slsolver.kernel.terms.calls import is_spatial
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import BOOL, SET, Sort, Term, Var, applied
from slsolver.kernel.terms.walks import run, subterms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from slsolver.kernel.terms.walks import Recursive
    from slsolver.syntax.signature import Footprint


def as_cycle(body: Term, ends: set[Var]) -> Recursive[Term]:
    """A segment's cases that have a cell, no longer demanding that its two `ends` differ."""
    op, args = body.op, body.args
    if op in ("or", "and", "exists"):
        kept = []
        for arg in args:
            if op != "or" or _has_cell(arg):
                kept.append((yield as_cycle(arg, ends)))
        return Term(op if kept else "false", tuple(kept), BOOL, body.value, body.position)
    pair = args if op == "distinct" else args[0].args if op == "not" and args[0].op == "=" else ()
    if len(pair) == 2 and {each.value for each in pair} == ends:
        return Term("true", (), BOOL, None, body.position)
    return body


def _has_cell(case: Term) -> bool:
    return any(term.op == "pto" for term in subterms([case]))


def with_footprints(problem: Problem, indexed: Mapping[Term, Footprint]) -> Problem:
    """Formulas that are indexed by one name hold of the same addresses."""
    uses: dict[Footprint, list[Term]] = {}
    for term, name in indexed.items():
        uses.setdefault(name, []).append(term)
    shared = {name: terms for name, terms in uses.items() if len(terms) > 1}
    if not shared or not problem.heap:
        return problem
    rewriter = _Footprints(problem.heap, shared)
    assertions = tuple(run(rewriter.rewrite(term)) for term in problem.assertions)
    constants = (*problem.constants, *rewriter.constants)
    declared = problem.functions, problem.recursive, problem.namespace
    return Problem(problem.heap, constants, assertions, *declared)


class _Footprints:
    """A footprint is a set of addresses for each sort, and a predicate gains parameters for it."""

    def __init__(self, heap: dict[Sort, Sort], shared: dict[Footprint, list[Term]]) -> None:
        self._heap = heap
        self._uses = shared
        self._names = {term: name for name, terms in shared.items() for term in terms}
        self._sets = {name: self._new_sets(name.name) for name in shared}
        self._empty: set[Footprint] = set()
        self._variants: dict[Function, Function] = {}
        self._done: dict[Term, Term] = {}

    @property
    def constants(self) -> list[Var]:
        return [v for name, sets in self._sets.items() if name not in self._empty for v in sets]

    def rewrite(self, term: Term) -> Recursive[Term]:
        if term not in self._done:
            if term.op == "sep":
                for name in {self._names[arg] for arg in term.args if arg in self._names}:
                    if all(use in term.args for use in self._uses[name]):  # equal, and disjoint
                        self._empty.add(name)
            args = []
            for arg in term.args:
                args.append((yield self.rewrite(arg)))
            new = Term(term.op, tuple(args), term.sort, term.value, term.position)
            if (own := self._names.get(term)) in self._empty:
                new = _all(new, Term("emp", (), BOOL))
            elif own is not None:
                new = yield self._at(new, self._sets[own])
            self._done[term] = new
        return self._done[term]

    def _new_sets(self, name: str) -> tuple[Var, ...]:
        return tuple(Var(f"{name}.{sort.name}", applied(SET, sort)) for sort in self._heap)

    def _at(self, term: Term, sets: tuple[Var, ...]) -> Recursive[Term]:
        """The term, on a heap with exactly these addresses."""
        op, args = term.op, list(term.args)
        if op in ("or", "exists"):
            for index, arg in enumerate(args):
                args[index] = yield self._at(arg, sets)
            return Term(op, tuple(args), BOOL, term.value)
        if op == "and" and (spatial := next(filter(is_spatial, args), None)):
            for index, arg in enumerate(args):
                args[index] = (yield self._at(arg, sets)) if arg is spatial else arg
            return _all(*args)
        if op == "call" and is_spatial(term):
            return Term(op, (*args, *map(_var, sets)), BOOL, (yield self._variant(term.value)))
        if op == "sep":
            return (yield from self._shared_out(args, sets))
        return self._atom_at(term, sets)

    def _shared_out(self, operands: list[Term], sets: tuple[Var, ...]) -> Recursive[Term]:
        shares = [self._new_sets("part") for _ in operands]
        parts = tuple(variable for share in shares for variable in share)
        unions = [_is_union(whole, list(map(_var, parts))) for whole in sets]
        placed = []
        for operand, share in zip(operands, shares, strict=True):
            placed.append((yield self._at(operand, share)))
        return Term("exists", (_all(Term("sep", tuple(placed), BOOL), *unions),), BOOL, parts)

    def _atom_at(self, term: Term, sets: tuple[Var, ...]) -> Term:
        if term.op in ("pto", "emp"):
            units = [Term("set.singleton", (a,), applied(SET, a.sort)) for a in term.args[:1]]
            return _all(term, *[_is_union(whole, units) for whole in sets])
        cells = map(_cells_at, self._heap, self._heap.values())
        calls = [Term("call", (_var(v),), BOOL, each) for v, each in zip(sets, cells, strict=True)]
        return _all(term, Term("sep", tuple(calls), BOOL))

    def _variant(self, predicate: Function) -> Recursive[Function]:
        if predicate not in self._variants:
            assert predicate.body is not None
            sets = self._new_sets("addresses")
            variant = Function(f"{predicate.name}.indexed", (*predicate.params, *sets), BOOL)
            self._variants[predicate] = variant
            variant.body = yield self._at(predicate.body, sets)
        return self._variants[predicate]


def _is_union(whole: Var, candidates: list[Term]) -> Term:
    """That it is the union of those of its sort."""
    parts = [part for part in candidates if part.sort is whole.sort]
    total = parts.pop() if parts else Term("set.empty", (), whole.sort)
    for part in parts:
        total = Term("set.union", (part, total), whole.sort)
    return Term("=", (_var(whole), total), BOOL)


def _all(*parts: Term) -> Term:
    return Term("and", parts, BOOL)


def _cells_at(location: Sort, cell: Sort) -> Function:
    sets = applied(SET, location)
    addresses, x, content = Var("addresses", sets), Var("x", location), Var("content", cell)
    predicate = Function(f"cells.{location.name}", (addresses,), BOOL)
    none = Term("=", (_var(addresses), Term("set.empty", (), sets)), BOOL)
    rest = Term("set.minus", (_var(addresses), Term("set.singleton", (_var(x),), sets)), sets)
    cells = (Term("pto", (_var(x), _var(content)), BOOL), Term("call", (rest,), BOOL, predicate))
    step = (Term("set.member", (_var(x), _var(addresses)), BOOL), Term("sep", cells, BOOL))
    some = Term("exists", (Term("and", step, BOOL),), BOOL, (x, content))
    predicate.body = Term("or", (Term("and", (none, Term("emp", (), BOOL)), BOOL), some), BOOL)
    return predicate


def _var(variable: Var) -> Term:
    return Term("var", (), variable.sort, variable)
