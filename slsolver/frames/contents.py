"""How the collections of a conjecture are put together from one another.

In a sample, each collection is a word of elements. An equation is conjectured if the word of one
side is made of those of the other in every sample: in order for sequences, in any order otherwise.
"""

from __future__ import annotations

from itertools import islice

from slsolver.frames.projection import defined_by, equated
from slsolver.logic.expressions import Apply, Expression, numeral, relation, variables_of
from slsolver.logic.formulas import Constraint, Formula, equal
from slsolver.logic.parameters import WORD_DEPTH, WORD_SPLITS
from slsolver.logic.symbols import BAG, COLLECTIONS, INT, SEQUENCE, SET, Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from slsolver.frames.samples import Observation

Word = tuple[object, ...]
UNION = {SET: "set.union", BAG: "bag.union_disjoint", SEQUENCE: "seq.++"}
UNIT = {SET: "set.singleton", BAG: "bag.make", SEQUENCE: "seq.unit"}
EMPTY = {SET: "set.empty", BAG: "bag.empty", SEQUENCE: "seq.empty"}


def compositions(
    observations: list[Observation], new: Sequence[Var], known: Sequence[Var]
) -> list[Formula]:
    """An equation for each new variable of a sort of contents, where there is one."""
    unsolved = [v for v in new if v.sort.is_data and v.sort is not INT]
    if not unsolved:
        return []
    spellers = [_Speller(seen) for seen in observations]
    given = [variable for variable in (*known, *new) if variable not in unsolved]
    found = []
    for variable in list(unsolved):
        if (parts := _composition(spellers, variable, given)) is not None:
            found.append(_equation(variable, parts))
            unsolved.remove(variable)
            given.append(variable)
    for whole in given if unsolved else ():
        if any(whole.sort is variable.sort for variable in unsolved):
            others = [*unsolved, *[variable for variable in given if variable is not whole]]
            parts = _composition(spellers, whole, others)
            if parts and any(v in unsolved for part in parts for v in variables_of(part)):
                found.append(_equation(whole, parts))
    return found


def _composition(
    spellers: list[_Speller], whole: Var, variables: list[Var]
) -> list[Expression] | None:
    sort = whole.sort
    pieces: list[Expression] = [variable for variable in variables if variable.sort is sort]
    if sort.kind == SEQUENCE:
        pieces += [Apply("seq.rev", (piece,), sort) for piece in pieces]
    if sort.kind in COLLECTIONS:
        pieces += [
            _unit(sort, variable) for variable in variables if variable.sort is sort.params[0]
        ]
    seed = max(spellers, key=lambda s: (sum([bool(s.word(p)) for p in pieces]), len(s.word(whole))))
    menu = [(piece, word) for piece in pieces if (word := seed.word(piece))]
    for parts in islice(_splits(seed.word(whole), menu, sort.kind == SEQUENCE), WORD_SPLITS):
        if all(speller.agrees(whole, parts) for speller in spellers):
            return parts
    return None


def _splits(
    word: Word, menu: list[tuple[Expression, Word]], is_ordered: bool
) -> Iterator[list[Expression]]:
    if not word:
        yield []
    for piece, letters in menu if word else ():
        rest = _after(word, letters, is_ordered)
        if rest is not None and word[0] in letters:
            for others in _splits(rest, menu, is_ordered):
                yield [piece, *others]


def _after(word: Word, letters: Word, is_ordered: bool) -> Word | None:
    """The word without these letters, if it has them."""
    if is_ordered:
        return word[len(letters) :] if word[: len(letters)] == letters else None
    rest = list(word)
    for letter in letters:
        if letter not in rest:
            return None
        rest.remove(letter)
    return tuple(rest)


class _Speller:
    """The words of one observation."""

    def __init__(self, seen: Observation) -> None:
        self._seen = seen
        self._same: dict[Var, Var] = {}
        formulas = (*seen.sample.heap.pure, *seen.conditions)
        for pair in filter(None, map(equated, formulas)):
            first, second = map(self._find, pair)
            if first is not second and first.sort is not INT and first.sort.is_data:
                self._same[second] = first
        self._definitions: dict[Var, Expression] = {}
        for formula in formulas:
            for name in defined_by(formula) if isinstance(formula, Constraint) else ():
                assert isinstance(formula, Constraint)
                if formula not in seen.conditions or self._find(name) not in self._definitions:
                    self._definitions[self._find(name)] = formula.expression.args[1]

    def word(self, expression: Expression) -> Word:
        values = self._seen.values
        if isinstance(expression, Var):
            return self._spell(values.get(expression, expression), 0)
        inner = tuple([values.get(a, a) if isinstance(a, Var) else a for a in expression.args])
        return self._spell(Apply(expression.op, inner, expression.sort), 0)

    def agrees(self, whole: Var, parts: list[Expression]) -> bool:
        letters = tuple([letter for part in parts for letter in self.word(part)])
        return _after(self.word(whole), letters, whole.sort.kind == SEQUENCE) == ()

    def _find(self, variable: Var) -> Var:
        while variable in self._same:
            variable = self._same[variable]
        return variable

    def _spell(self, expression: Expression, depth: int) -> Word:
        if isinstance(expression, Var):
            name = self._find(expression)
            if name in self._definitions and depth < WORD_DEPTH:
                return self._spell(self._definitions[name], depth + 1)
            return (self._seen.context.find(name),)
        op, kind = expression.op, expression.sort.kind
        words = [self._spell(arg, depth) for arg in expression.args]
        if op in (UNION.get(kind), EMPTY.get(kind)):
            return tuple([letter for word in words for letter in word])
        if op == "seq.rev":  # a sequence that is not spelled out is taken for a single element
            return words[0][::-1]
        return ((op, expression.value, *words),)


def _unit(sort: Sort, element: Var) -> Apply:
    return Apply(UNIT[sort.kind], (element, numeral(1)) if sort.kind == BAG else (element,), sort)


def _equation(whole: Var, parts: list[Expression]) -> Formula:
    sort = whole.sort
    total = parts[-1] if parts else Apply(EMPTY[sort.kind], (), sort)
    for part in reversed(parts[:-1]):
        total = Apply(UNION[sort.kind], (part, total), sort)
    if isinstance(total, Var):
        return equal(whole, total)
    return Constraint(relation("=", whole, total), True)
