"""pySMT's terms as Z3's, with the sorts and operators that `smt.py` spells."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import z3
from pysmt.solvers.z3 import Z3Converter


class Z3Terms(Z3Converter):  # type: ignore[misc]
    def __init__(
        self, environment: Any, context: Any, declarations: list[str], spellings: dict[Any, str]
    ) -> None:
        super().__init__(environment, context)
        self._declarations, self._spellings = declarations, spellings
        self._declared = 0
        self._parser = z3.ParserContext(context)
        self._formulas: dict[str, Any] = {}

    def _read(self, formula: str) -> Any:
        """None if Z3 does not know all its symbols."""
        for command in self._declarations[self._declared :]:
            self._declared += 1
            with suppress(z3.Z3Exception):
                self._parser.from_string(command)
        if formula not in self._formulas:
            self._formulas[formula] = None
            with suppress(z3.Z3Exception):
                [self._formulas[formula]] = self._parser.from_string(f"(assert {formula})")
        return self._formulas[formula]

    def z3Sort(self, name: object) -> Any:
        formula = self._read(f"(forall ((x {name})) (= x x))")
        return super().z3Sort(name) if formula is None else formula.var_sort(0)

    def get_z3_ref(self, formula: Any) -> Any:
        is_spelled = self._get_type(formula).is_custom_type()
        return z3.ExprRef if is_spelled else super().get_z3_ref(formula)

    def walk_function(self, formula: Any, args: list[Any], **context: object) -> Any:
        """An operator that Z3 lacks stays a function of which nothing is known."""
        spelling = self._spellings.get(formula.function_name())
        if spelling is None or (equation := self._read(spelling)) is None:
            return super().walk_function(formula, args, **context)
        result, pattern = equation.body().children()
        values = [result, *[z3.ExprRef(arg, self.ctx) for arg in reversed(args)]]  # innermost first
        term = z3.substitute_vars(pattern, *values)
        z3.Z3_inc_ref(self.ctx.ref(), term.as_ast())  # pySMT owns a count of what it has converted
        return term.as_ast()
