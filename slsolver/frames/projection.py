"""TEMPORARY: the old names."""

from collections.abc import Collection

from slsolver.analysis.equations import consequences as consequences  # TEMPORARY
from slsolver.analysis.equations import follows as follows  # TEMPORARY
from slsolver.analysis.equations import hide as hide  # TEMPORARY
from slsolver.analysis.equations import without_contents as without_contents  # TEMPORARY
from slsolver.logic.equations import defined, solvable_for
from slsolver.logic.equations import equated as equated  # TEMPORARY
from slsolver.logic.formulas import Formula
from slsolver.logic.symbols import Var


def definitions(  # TEMPORARY
    formulas: Collection[Formula], unknowns: Collection[Var]
) -> tuple[dict[Var, Formula], list[Formula]]:
    found = defined(unknowns, formulas, solvable_for)
    return found, [formula for formula in formulas if formula not in found.values()]
