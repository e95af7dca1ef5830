"""Assertions that a pipe has refused although they may be valid.

    (declare-const r Real) (assert (< r r)) (check-sat)

Both commands get an error, and what is left is satisfiable. But the client believes that it has
asserted more. So until that assertion would be popped, a proof still counts and a model does not.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.syntax.script import Script
    from slsolver.syntax.sexpr import Expr

REASON = "an assertion that is not supported has been left out"
# An equation holds whether it is used or not, and a heap changes what recursion means.
_AXIOMS = ("define-fun-rec", "define-funs-rec", "declare-heap")
_GLOBAL = -1  # the depth of what only `reset` takes back


class Gaps:
    """Each list has the depths of the stack at which such commands would stand."""

    def __init__(self) -> None:
        self._declarations: list[int] = []
        self._assertions: list[int] = []

    def refuse(self, command: Expr, is_unsupported: bool, script: Script) -> None:
        """Once a declaration is missing, any error may be due to that alone."""
        if not is_unsupported and not self._declarations:
            return
        declared_at = _GLOBAL if script.global_declarations else script.depth
        self._declarations.append(declared_at)  # an assertion can declare too, with `:named`
        if command[0] == "assert":
            self._assertions.append(script.depth)
        elif command[0] in _AXIOMS:
            self._assertions.append(declared_at)

    def follow(self, command: Expr, script: Script) -> None:
        """After a command that was accepted."""
        if command[0] == "reset":
            self._declarations, self._assertions = [], []
        elif command[0] in ("pop", "reset-assertions"):
            kept = script.depth if command[0] == "pop" else _GLOBAL
            self._declarations = [depth for depth in self._declarations if depth <= kept]
            self._assertions = [depth for depth in self._assertions if depth <= kept]

    @property
    def is_open(self) -> bool:
        return bool(self._assertions)
