"""A problem as a script of the 2018 dialect, whichever dialect it was read from."""

from __future__ import annotations

from collections.abc import Iterator

from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import BOOL, DATATYPE, DECLARED, INT, NATIVE, Sort, Term
from slsolver.kernel.terms.walks import run
from slsolver.syntax.namespace import BUILT_IN_NAMES, Names, Namespace
from slsolver.syntax.sorts import BUILT_IN_SORTS, parts, reachable
from slsolver.syntax.write_terms import TermWriter, written_terms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.walks import Recursive

_COMMAND_NAMES = ("assert", "echo", "exit", "pop", "push", "reset")  # SMT-LIB reserves them
_RESERVED_SORTS = (*BUILT_IN_SORTS, "Space", "Field", "Tuple")


def write_problem(problem: Problem) -> str:
    """Definitions that the assertions do not reach, and that are no axioms, are left out.

    Each instance of a sort with parameters is written as a sort of its own.
    """
    return "".join(f"{command}\n" for command in _ScriptWriter(problem).commands())


def _calls(terms: list[Term]) -> list[Function]:
    return [term.value for term in terms if term.op == "call"]


class _ScriptWriter:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._asserted = written_terms(
            [*problem.assertions, *[f.body for f in problem.lemmas if f.body]]
        )
        self._terms = list(self._asserted)
        self._reaches_cycle: dict[Function, bool] = {}
        self._functions: list[Function] = []  # callees first
        # A recursive definition is an axiom even if it is unused, unless it is a heap's predicate.
        axioms = [each for each in problem.recursive if not problem.heap or each.sort is not BOOL]
        # A certificate refers to a declared function by its position, so all keep theirs.
        run(self._find_functions([*problem.functions, *_calls(self._asserted), *axioms]))
        self._sorts = self._find_sorts()
        self._sort_names = Names(_RESERVED_SORTS)
        self._symbols = Names([*BUILT_IN_NAMES, *_COMMAND_NAMES])
        for sort in self._sorts:
            if sort.kind in (DECLARED, DATATYPE):
                self._sort_names.give(sort, "_".join(part.name for part in parts(sort)))
        self._sort = self._writer().sort
        for constant in problem.constants:
            self._symbols.give(constant, constant.name)
        for function in self._functions:
            self._symbols.give(function, function.name)

    def _find_functions(self, functions: list[Function]) -> Recursive[bool]:
        reaches_cycle = False
        for function in functions:
            if function not in self._reaches_cycle:
                self._reaches_cycle[function] = True  # right if it is met inside its own body
                body = written_terms([function.body] if function.body else [])
                self._terms += body
                self._reaches_cycle[function] = yield self._find_functions(_calls(body))
                self._functions.append(function)
            reaches_cycle |= self._reaches_cycle[function]
        return reaches_cycle

    def _find_sorts(self) -> list[Sort]:
        problem = self._problem
        bound = [v for term in self._terms if term.op in ("exists", "forall") for v in term.value]
        seen = dict.fromkeys([*problem.heap, *problem.heap.values()])
        seen.update({variable.sort: None for variable in (*problem.constants, *bound)})
        seen.update({term.sort: None for term in self._terms})
        seen.update({each.sort: None for each in self._functions})
        seen.update({param.sort: None for each in self._functions for param in each.params})
        return reachable(list(seen))

    def commands(self) -> Iterator[str]:
        problem, sort_text = self._problem, self._sort
        yield f"(set-logic {self._logic()})"
        for sort in self._sorts:
            if sort.kind == DECLARED:
                yield f"(declare-sort {sort_text(sort)} 0)"
        datatypes = [sort for sort in self._sorts if sort.constructors]
        if datatypes:
            heads = " ".join(f"({sort_text(sort)} 0)" for sort in datatypes)
            yield f"(declare-datatypes ({heads}) ({' '.join(map(self._constructors, datatypes))}))"
        if problem.heap:
            pairs = [
                f"({sort_text(location)} {sort_text(cell)})"
                for location, cell in problem.heap.items()
            ]
            yield f"(declare-heap {' '.join(pairs)})"
        # The competition's files declare constants last, which works if no body has one.
        constants = [
            f"(declare-const {self._symbols[constant]} {sort_text(constant.sort)})"
            for constant in problem.constants
        ]
        in_bodies = {term.value for term in self._terms[len(self._asserted) :] if term.op == "var"}
        if in_bodies.isdisjoint(problem.constants):
            yield from (*self._definitions(), *constants)
        else:
            yield from (*constants, *self._definitions())
        yield from (self._writer().lemma(lemma) for lemma in problem.lemmas)
        for assertion in problem.assertions:
            yield f"(assert {self._writer().term(assertion)})"
        yield "(check-sat)"

    def _logic(self) -> str:
        """The nearest of the competition's logics."""
        if not self._problem.heap or any(
            sort.params or sort.kind in NATIVE for sort in self._sorts
        ):
            return "ALL"
        quantified = any(term.op in ("exists", "forall") for term in self._asserted)
        theory = "BSL" if any(term.op == "wand" for term in self._terms) else "SHID"
        return ("" if quantified else "QF_") + theory + ("LIA" if INT in self._sorts else "")

    def _constructors(self, sort: Sort) -> str:
        written = []
        for constructor in sort.constructors:
            words = [self._symbols.give(constructor, constructor.name)]
            for index, (name, field) in enumerate(constructor.fields):
                selector = self._symbols.give((constructor, index), name)
                words.append(f"({selector} {self._sort(field)})")
            written.append(f"({' '.join(words)})")
        return f"({' '.join(written)})"

    def _writer(self) -> TermWriter:
        return TermWriter(Namespace(), self._problem.heap, self._symbols, self._sort_names)

    def _definitions(self) -> Iterator[str]:
        heads, bodies = [], []
        for function in self._functions:
            name, sort = self._symbols[function], self._sort(function.sort)
            if function.body is None:
                params = " ".join(self._sort(param.sort) for param in function.params)
                yield f"(declare-fun {name} ({params}) {sort})"
                continue
            writer = self._writer()
            head = f"{name} {writer.variables(function.params)} {sort}"
            if self._reaches_cycle[function]:
                heads.append(head)
                bodies.append(writer.term(function.body))
            else:
                yield f"(define-fun {head}\n  {writer.term(function.body)})"
        if len(heads) == 1:
            yield f"(define-fun-rec {heads[0]}\n  {bodies[0]})"
        elif heads:
            declared, defined = "\n   ".join(f"({head})" for head in heads), "\n   ".join(bodies)
            yield f"(define-funs-rec\n  ({declared})\n  ({defined}))"
