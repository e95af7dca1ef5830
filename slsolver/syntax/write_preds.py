"""The reply to a request for a frame, as `pred` statements that can be pasted into its file."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from slsolver.kernel.terms.iterated import Iterated
from slsolver.kernel.terms.operators import SPATIAL
from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import BOOL, INT, Term, Var
from slsolver.kernel.terms.walks import reachable, subterms
from slsolver.syntax.infix_tree import PRECEDENCE
from slsolver.syntax.infix_words import is_name
from slsolver.syntax.namespace import Namespace
from slsolver.syntax.write_infix import (
    ATOMIC,
    Phrase,
    PureWriter,
    conditional,
    joined,
    quantified,
    spelled,
    within,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.walks import Recursive

_CASE_SIGNS = {"or": "\\/", "sep": "*", "wand": "-*"}


def definitions(functions: Iterable[Function], namespace: Namespace | None = None) -> list[str]:
    """A `pred` for each, which may call itself and earlier ones.

    A `pred` cannot mention the question's variables, so those follow its own parameters.
    """
    lifted: dict[Function, list[Var]] = {}
    return [_PredWriter(each, lifted, namespace or Namespace()).text() for each in functions]


def formula_text(term: Term, namespace: Namespace | None) -> str:
    return _PredWriter(Function("", (), BOOL, term), {}, namespace or Namespace()).phrase(term)[0]


def lemma_text(lemma: Function, namespace: Namespace) -> str:
    return _PredWriter(lemma, {}, namespace).as_lemma()


class _PredWriter(PureWriter):
    def __init__(
        self, function: Function, lifted: dict[Function, list[Var]], namespace: Namespace
    ) -> None:
        super().__init__(self._name)
        assert function.body is not None
        self._function, self._body, self._lifted = function, function.body, lifted
        self._predicates = namespace.symbols
        terms = subterms([function.body])
        cells = [term.value.cell for term in terms if isinstance(term.value, Iterated)]
        self._spatial = _spatial_among(terms + cells)
        bound = {v for term in terms if term.op in ("exists", "forall") for v in term.value}
        bound.update(function.params)
        used = {term.value for term in terms if term.op == "var" and not term.value.is_nil}
        used.update(v for term in terms if term.op == "call" for v in lifted.get(term.value, ()))
        lifted[function] = sorted(used - bound, key=lambda variable: variable.rank)
        self._names = {each: each.name for each in lifted[function] if each.name != "if"}

    def text(self) -> str:
        function = self._function
        params = ", ".join(map(self._name, [*function.params, *self._lifted[function]]))
        body, _ = self._as_heap(self._body, self.phrase(self._body))
        return f"pred {spelled(function.name)}({params}) := {body};"

    def as_lemma(self) -> str:
        sides = self._body.args[0], self._body.args[1].args[0]
        left, right = (self._as_heap(side, self.phrase(side))[0] for side in sides)
        return f"lemma {spelled(self._function.name)}: {left} |- {right};"

    def _name(self, variable: Var) -> str:
        """`if - 1` would begin a conditional."""
        if variable.is_nil:
            return "nil"
        if variable not in self._names:
            name = variable.name if is_name(variable.name) else "v"
            while name == "if" or name in self._names.values():
                name += "'"
            self._names[variable] = name
        return spelled(self._names[variable])

    def _as_heap(self, term: Term, phrase: Phrase) -> Phrase:
        """Where a heap is described, the notation takes a pure formula for the empty one."""
        if term in self._spatial:
            return phrase
        return ("junk", ATOMIC) if term.op == "true" else joined("&", [("junk", ATOMIC), phrase])

    def _phrase(self, term: Term) -> Recursive[Phrase]:
        if term.op == "pto" and term.args[1].op == "construct":
            address, cell = (yield self._phrase(term.args[0])), term.args[1]
            fields = ", ".join((yield from self._items(cell.args)))
            text = f"{within(address, ATOMIC)}->{spelled(cell.value.name)}{{{fields}}}"
            return text, PRECEDENCE["->"]
        if isinstance(each := term.value, Iterated):
            names = ", ".join(map(self._name, each.indices))
            parts = yield from self._phrases([each.guard, each.cell])
            return quantified("each", names, joined("=>", parts))
        if term.op == "and":
            spatial_first = sorted(term.args, key=lambda arg: arg not in self._spatial)
            return joined("&", (yield from self._phrases(spatial_first)))
        return (yield from super()._phrase(term))

    def _application(self, term: Term, operands: list[Phrase]) -> Phrase:
        op = term.op
        if term not in self._spatial:
            return self._despite_predicates(term, super()._application(term, operands))
        heaps = list(map(self._as_heap, term.args, operands))
        if op in _CASE_SIGNS:
            return joined(_CASE_SIGNS[op], heaps)
        if op == "ite":
            return conditional(operands[0], *heaps[1:])
        if op == "=":
            return joined("<=>", operands)
        if op == "pto":
            return f"{within(operands[0], ATOMIC)}->{operands[1][0]}", PRECEDENCE["->"]
        if op == "call":
            lifted = map(self._name, self._lifted.get(term.value, ()))
            written = [*(text for text, _ in operands), *lifted]
            return f"{spelled(term.value.name)}({', '.join(written)})", ATOMIC
        return super()._application(term, operands)

    def _despite_predicates(self, term: Term, phrase: Phrase) -> Phrase:
        """Beside `*` or as a formula, `len(s)` would call the file's own `pred len`."""
        text, level = phrase
        name, bracket, _ = text.partition("(")
        is_hidden = bracket and level == ATOMIC and name in self._predicates
        if not is_hidden or term.op in ("call", "construct", "select"):
            return phrase
        if term.sort is BOOL:
            return joined("=", [phrase, ("true", ATOMIC)])
        return joined("+", [("0", ATOMIC), phrase]) if term.sort is INT else phrase


def _spatial_among(terms: list[Term]) -> set[Term]:
    """Those that are, or have inside them, an atom about the heap."""
    parents: dict[Term, list[Term]] = defaultdict(list)
    for term in terms:
        for arg in term.args:
            parents[arg].append(term)
    atoms = [t for t in terms if t.op in SPATIAL or (t.op == "call" and t.sort is BOOL)]
    return set(reachable(atoms, parents.__getitem__))
