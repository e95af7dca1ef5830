"""The equations that hold throughout a union of affine spaces (Karr's join), in integers."""

from __future__ import annotations

from math import gcd

from slsolver.logic.formulas import Formula, Linear, linear
from slsolver.logic.symbols import Var
from slsolver.pure.linear import factor_of

Vector = list[int]


def common_equations(spaces: list[list[Linear]], variables: list[Var]) -> list[Formula]:
    """Each space is given by constraints, of which only the equations count."""
    width = len(variables) + 1
    points: list[Vector] = []
    for rows in spaces:
        equations = [row for row in rows if row.relation == "=" and not row.modulus]
        vectors = [[*[factor_of(row, v) for v in variables], row.constant] for row in equations]
        points += _orthogonal(vectors, width)
    return [
        linear(zip(variables, vector, strict=False), vector[-1], "=")
        for vector in _orthogonal(points, width)
    ]


def _orthogonal(vectors: list[Vector], width: int) -> list[Vector]:
    """A basis of the vectors that are orthogonal to all of these."""
    basis = [[int(i == j) for j in range(width)] for i in range(width)]
    for vector in vectors:
        products = [sum([a * b for a, b in zip(vector, row, strict=True) if a]) for row in basis]
        pivot = next((index for index, product in enumerate(products) if product), None)
        if pivot is not None:
            scale, used = products.pop(pivot), basis.pop(pivot)
            for index, product in enumerate(products):
                if product:
                    row = [a * scale - b * product for a, b in zip(basis[index], used, strict=True)]
                    divisor = gcd(*row)
                    basis[index] = [entry // divisor for entry in row]
    return basis
