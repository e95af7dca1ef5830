"""pySMT's terms as cvc5's, with the sorts and operators that `smt.py` spells."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import cvc5
from pysmt.solvers.cvcfive import CVC5Converter

_LANGUAGE = cvc5.InputLanguage.SMT_LIB_2_6


class Cvc5Terms(CVC5Converter):  # type: ignore[misc]
    def __init__(
        self, environment: Any, solver: Any, declarations: list[str], spellings: dict[Any, str]
    ) -> None:
        super().__init__(environment, solver)
        self._declarations, self._spellings = declarations, spellings
        self._declared = 0
        self._parser = cvc5.InputParser(solver)
        self._formulas: dict[str, Any] = {}
        self._unknown_sorts: dict[Any, Any] = {}

    def _read(self, formula: str) -> Any:
        """None if cvc5 does not know all its symbols."""
        parser = self._parser
        for command in self._declarations[self._declared :]:
            self._declared += 1
            parser.setStringInput(_LANGUAGE, command, "")
            with suppress(RuntimeError):
                parser.nextCommand().invoke(self.cvc5, parser.getSymbolManager())
        if formula not in self._formulas:
            self._formulas[formula] = None
            parser.setStringInput(_LANGUAGE, formula, "")
            with suppress(RuntimeError):
                self._formulas[formula] = parser.nextTerm()
        return self._formulas[formula]

    def _type_to_cvc5(self, kind: Any) -> Any:
        if not kind.is_custom_type():
            return super()._type_to_cvc5(kind)
        if (formula := self._read(f"(forall ((x {kind})) (= x x))")) is not None:
            return formula[0][0].getSort()
        return self._unknown_sorts.setdefault(kind, super()._type_to_cvc5(kind))

    def walk_function(self, formula: Any, args: list[Any], **context: object) -> Any:
        """An operator that cvc5 lacks stays a function of which nothing is known."""
        spelling = self._spellings.get(formula.function_name())
        if spelling is None or (equation := self._read(spelling)) is None:
            return super().walk_function(formula, args, **context)
        *params, _ = equation[0]
        return equation[1][1].substitute(params, args)
