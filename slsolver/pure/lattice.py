"""Affine lattices: the integer solutions of equations and congruences (Granger, TAPSOFT 1991).

    the join of `n = 0, size = 0` and `n = 2, size = 2` is `n = size, n = 0 mod 2`

One join finds both that a length equals the size and that it is even. Chains of lattices are
finite, so no widening is needed.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from slsolver.kernel.terms.formulas import Linear, linear
from slsolver.kernel.terms.symbols import Var

Vector = list[int]


class Lattice:
    """`point` plus the integer combinations of `steps`, with a coordinate for each variable."""

    __slots__ = ("point", "steps", "variables")

    def __init__(self, variables: Sequence[Var], point: Vector, steps: list[Vector]) -> None:
        self.variables = variables
        self.point = point
        self.steps = steps

    def join(self, other: Lattice) -> Lattice:
        steps = [*self.steps, *other.steps, _plus(other.point, -1, self.point)]
        basis = []
        for column in range(len(self.point)):
            pivot, steps = _isolate(steps, column)
            if pivot is not None:
                basis.append(pivot)
        return Lattice(self.variables, self.point, basis)

    def along(self, row: Linear) -> Vector:
        """The row's sum at `point`, then its change along each step."""
        terms = [(self.variables.index(variable), factor) for variable, factor in row.terms]
        totals = [sum([vector[i] * k for i, k in terms]) for vector in (self.point, *self.steps)]
        totals[0] += row.constant
        return totals

    def satisfies(self, row: Linear) -> bool:
        """Whether an equation or a congruence holds throughout."""
        return not any(total % row.modulus if row.modulus else total for total in self.along(row))

    def constant(self, variable: Var) -> int | None:
        """The variable's value, if it has only one."""
        index = self.variables.index(variable)
        return None if any(step[index] for step in self.steps) else self.point[index]

    def rows(self) -> list[Linear]:
        """Equations and congruences whose solutions are the lattice.

        Each form is followed by its change along each step. Diagonalising those changes leaves
        forms that move independently, each by the multiples of one modulus.
        """
        count = len(self.variables)
        forms = [_unit(count, i) + [step[i] for step in self.steps] for i in range(count)]
        fixed, periodic = _diagonalised(forms, list(range(count, count + len(self.steps))))
        found = []
        for form, modulus in [(form, 0) for form in fixed] + periodic:
            value = sum(k * x for k, x in zip(form, self.point, strict=False))
            found.append(linear(zip(self.variables, form, strict=False), -value, "=", modulus))
        return [row for row in found if isinstance(row, Linear)]


def lattice_of(rows: Iterable[Linear], keep: Sequence[Var]) -> Lattice | None:
    """The values of `keep` that the equations and congruences among `rows` allow, if any."""
    equations = [row for row in rows if row.relation == "="]
    variables = dict.fromkeys([*keep, *(v for row in equations for v in row.variables)])
    index = {variable: place for place, variable in enumerate(variables)}
    count = len(index)  # one more coordinate holds the value of the current row
    point = [0] * (count + 1)
    steps = [_unit(count + 1, i) for i in range(count)]
    for row in equations:
        _note_sums([point, *steps], [(index[variable], factor) for variable, factor in row.terms])
        point[count] += row.constant
        if row.modulus:
            steps.append([0] * count + [row.modulus])
        pivot, steps = _isolate(steps, count)
        if pivot is not None:
            point = _plus(point, -(point[count] // pivot[count]), pivot)
        if point[count]:
            return None
    kept = [step[: len(keep)] for step in steps]
    return Lattice(keep, point[: len(keep)], [step for step in kept if any(step)])


def _note_sums(vectors: list[Vector], terms: list[tuple[int, int]]) -> None:
    """Set the last coordinate of each vector to this combination of its others."""
    for vector in vectors:
        vector[-1] = sum([vector[place] * factor for place, factor in terms])


def _diagonalised(
    forms: list[Vector], columns: list[int]
) -> tuple[list[Vector], list[tuple[Vector, int]]]:
    """The forms that change in no column, and those that change by multiples of a modulus."""
    periodic = []
    while columns:
        column = columns.pop()
        pivot, forms = _isolate(forms, column)
        if pivot is None:
            continue
        for other in columns:  # no other form changes in `column`, so only the pivot is altered
            pivot[other] %= pivot[column]
        if (other := next((c for c in columns if pivot[c]), 0)) != 0:
            forms.append(pivot)
            columns = [*(c for c in columns if c != other), column, other]
        elif abs(pivot[column]) > 1:
            periodic.append((pivot, abs(pivot[column])))
    return forms, periodic


def _isolate(vectors: list[Vector], column: int) -> tuple[Vector | None, list[Vector]]:
    """Generators of the same lattice, of which only the first is not zero in `column` (Euclid)."""
    pivot = None
    others = []
    for vector in vectors:
        if pivot is None and vector[column]:
            pivot = vector
            continue
        while pivot is not None and vector[column]:
            vector = _plus(vector, -(vector[column] // pivot[column]), pivot)
            if vector[column]:
                pivot, vector = vector, pivot
        others.append(vector)
    return pivot, others


def _plus(vector: Vector, times: int, other: Vector) -> Vector:
    return [x + times * y for x, y in zip(vector, other, strict=True)]


def _unit(length: int, index: int) -> Vector:
    vector = [0] * length
    vector[index] = 1
    return vector
