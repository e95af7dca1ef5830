"""Sort inference for the infix notation: terms are built with unknown sorts, settled at the end."""

from __future__ import annotations

from slsolver.logic.symbols import INT, Sort, Var
from slsolver.logic.terms import Position, Term


class Inference:
    def __init__(self) -> None:
        self._links: dict[Sort, Sort | None] = {}  # the unknowns, and what each is known to equal
        self._pointers: set[Sort] = set()  # unknowns that cannot be Int
        self._variables: list[Var] = []
        self._terms: list[Term] = []

    def unknown(self) -> Sort:
        sort = Sort("?")
        self._links[sort] = None
        return sort

    def variable(self, name: str) -> Var:
        self._variables.append(Var(name, self.unknown()))
        return self._variables[-1]

    def use(self, variable: Var, position: Position) -> Term:
        self._terms.append(Term("var", (), variable.sort, variable, position))
        return self._terms[-1]

    def nil(self, position: Position) -> Term:
        sort = self.unknown()
        self._pointers.add(sort)
        return self.use(sort.nil, position)

    def find(self, sort: Sort) -> Sort:
        path = []
        while link := self._links.get(sort):
            path.append(sort)
            sort = link
        self._links.update(dict.fromkeys(path, sort))
        return sort

    def unify(self, one: Sort, other: Sort) -> bool:
        one, other = self.find(one), self.find(other)
        if one not in self._links:
            one, other = other, one
        if one is other:
            return True
        if one not in self._links or (one in self._pointers and other is INT):
            return False
        if one in self._pointers:
            self._pointers.add(other)
        self._links[one] = other
        return True

    def describe(self, sort: Sort) -> str:
        sort = self.find(sort)
        if sort is INT:
            return "an int"
        return "a pointer" if sort in self._links else f"a pointer to {sort.name}"

    def settled(self, sort: Sort, default: Sort) -> Sort:
        """What nothing constrains is only ever compared, so any infinite sort will do for it."""
        sort = self.find(sort)
        return default if sort in self._links else sort

    def settle(self, default: Sort) -> None:
        for variable in self._variables:
            variable.sort = self.settled(variable.sort, default)
        for term in self._terms:
            term.sort = self.settled(term.sort, default)
            if term.value.is_nil:
                term.value = term.sort.nil
