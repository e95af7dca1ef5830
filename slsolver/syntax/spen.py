"""What Spen's `loop` and `index` mean, in terms of 2018."""

from __future__ import annotations

from slsolver.logic.recursion import run
from slsolver.logic.symbols import BOOL, SET, Sort, Var, applied
from slsolver.logic.terms import Function, Problem, Term
from slsolver.syntax.walk import subterms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from slsolver.logic.recursion import Recursive
    from slsolver.syntax.signature import Footprint


def as_cycle(body: Term, ends: set[Var]) -> Term:
    """A segment's cases that have a cell, no longer demanding that its two `ends` differ."""
    op, args = body.op, body.args
    if op in ("or", "and", "exists"):
        args = tuple([as_cycle(arg, ends) for arg in args if op != "or" or _has_cell(arg)])
        return Term(op if args else "false", args, BOOL, body.value, body.position)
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
    if not shared:
        return problem
    rewriter = _Footprints(problem.heap, shared)
    assertions = tuple([run(rewriter.rewrite(term)) for term in problem.assertions])
    constants = (*problem.constants, *rewriter.constants)
    return Problem(problem.heap, constants, assertions, problem.functions, problem.recursive)


class _Footprints:
    def __init__(self, heap: dict[Sort, Sort], shared: dict[Footprint, list[Term]]) -> None:
        self.constants: list[Var] = []
        self._predicates = [_cells_at(location, cell) for location, cell in heap.items()]
        self._uses = shared
        self._names = {term: name for name, terms in shared.items() for term in terms}
        self._shapes: dict[Footprint, Term] = {}
        self._done: dict[Term, Term] = {}

    def rewrite(self, term: Term) -> Recursive[Term]:
        if term not in self._done:
            if term.op == "sep":
                for name in {self._names[arg] for arg in term.args if arg in self._names}:
                    if all(use in term.args for use in self._uses[name]):  # equal, and disjoint
                        self._shapes[name] = Term("emp", (), BOOL)
            args = []
            for arg in term.args:
                args.append((yield self.rewrite(arg)))
            new = Term(term.op, tuple(args), term.sort, term.value, term.position)
            if term in self._names:
                new = Term("and", (new, self._shape(self._names[term])), BOOL, None, term.position)
            self._done[term] = new
        return self._done[term]

    def _shape(self, name: Footprint) -> Term:
        """The heap's addresses are the elements of some constants: a set for each sort."""
        if name not in self._shapes:
            calls = []
            for predicate in self._predicates:
                sort = predicate.params[0].sort
                self.constants.append(Var(f"{name.name}.{sort.params[0].name}", sort))
                calls.append(Term("call", (_var(self.constants[-1]),), BOOL, predicate))
            self._shapes[name] = Term("sep" if calls else "emp", tuple(calls), BOOL)
        return self._shapes[name]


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
