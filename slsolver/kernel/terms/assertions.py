"""Assertions: formulas about a heap, with any nesting of the connectives.

| `op`    | `parts`                | `value`     | Holds of a heap if                            |
|---------|------------------------|-------------|-----------------------------------------------|
| pure    |                        | a pure atom | the atom is true                              |
| absent  |                        | a Var       | it has no cell there                          |
| emp     |                        |             | it is empty                                   |
| cell    |                        | an Atom     | it is that cell                               |
| call    | cells, the *holes*     | an Atom     | the holes can be added, and then Atom holds   |
| and, or | any number             |             | (`true` is an empty `and`)                    |
| not     | one                    |             |                                               |
| sep     | two or more            |             | it splits into one heap for each part         |
| wand    | antecedent, consequent |             | adding any heap of the first gives the second |
| exists  | the body               | a Bound     |                                               |

Build them with the functions below, which simplify. Equal assertions are one object, and a bound
variable is named by the depth of the binders beneath it, so the names of binders never differ.
"""

from __future__ import annotations

from weakref import WeakValueDictionary

from slsolver.kernel.terms import formulas, partition
from slsolver.kernel.terms.formulas import INSIDE, Formula, Junction, Owner, Renaming
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Cell, Sequent, Symbol, SymbolicHeap
from slsolver.kernel.terms.symbols import Var, bound
from slsolver.kernel.terms.walks import reachable, spelled_out

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Sequence
    from typing import Any

Path = tuple[int, ...]  # the position of a part, of a part of that, and so on
MANY = float("inf")


class Assertion:
    """Each of its heaps has from `least` to `most` cells."""

    __slots__ = (
        "__weakref__",
        "depth",
        "has_calls",
        "is_pure",
        "least",
        "most",
        "negation",
        "on_empty",
        "op",
        "parts",
        "value",
        "variables",
    )

    def __init__(self, op: str, parts: tuple[Assertion, ...], value: Any) -> None:
        self.op = op
        self.parts = parts
        self.value = value
        self.negation: Assertion | None = None
        self.on_empty: Assertion | None = None
        self.is_pure: bool = op in ("pure", "and", "or", "not", "exists")
        self.has_calls: bool = op == "call"
        self.depth: int = 0
        variables: set[Var] = set()
        for part in parts:
            self.is_pure &= part.is_pure
            self.has_calls |= part.has_calls
            self.depth = max(self.depth, part.depth)
            variables |= part.variables
        if op == "exists":
            self.depth += 1
            variables.discard(value)
        elif value is not None:
            own = (value,) if op == "absent" else value.variables if op == "pure" else value.args
            variables.update(own)
        self.variables: frozenset[Var] = frozenset(variables)
        self.least, self.most = _sizes(op, parts)

    def __reduce__(self) -> tuple[object, ...]:
        return _node, (self.op, self.parts, self.value)

    def __repr__(self) -> str:
        return spelled_out(self, Assertion._pieces)

    def _pieces(self) -> list[object]:
        shown = self.parts if self.value is None else (repr(self.value), *self.parts)
        return [self.op, "(", *[piece for part in shown for piece in (", ", part)][1:], ")"]


class Definition(Symbol):
    """The least fixed point of a body that is more than a choice of symbolic heaps."""

    __slots__ = ("body", "params")

    def __init__(self, name: str, params: tuple[Var, ...]) -> None:
        super().__init__(name, tuple([param.sort for param in params]))
        self.params = params
        self.body = FALSE  # set once, after the definitions it calls exist


class Nested(Symbol):
    """An assertion as the head of an atom. `kinds` are all the kinds of cell that there are."""

    __slots__ = ("assertion", "kinds", "params")

    def __init__(self, assertion: Assertion, kinds: tuple[Cell, ...]) -> None:
        self.params = tuple(sorted(assertion.variables, key=lambda variable: variable.rank))
        super().__init__("nested", tuple([param.sort for param in self.params]))
        self.assertion = assertion
        self.kinds = kinds

    def sequent(self) -> Sequent:
        """That the assertion has no model."""
        return Sequent(SymbolicHeap((Atom(self, self.params),)), ())


def nested_in(sequent: Sequent) -> Nested | None:
    symbol = sequent.left.atoms[0].symbol if sequent.left.atoms else None
    return symbol if isinstance(symbol, Nested) else None


def _sizes(op: str, parts: tuple[Assertion, ...]) -> tuple[float, float]:
    if op in ("emp", "cell"):
        return (1, 1) if op == "cell" else (0, 0)
    if op == "not":
        return int(parts[0].op in ("emp", "absent")), MANY
    if op in ("call", "wand") or not parts:
        return 0, MANY
    least, most = [part.least for part in parts], [part.most for part in parts]
    if op == "sep":
        return sum(least), MANY if MANY in most else sum(most)  # which no float may hold
    return (max(least), min(most)) if op == "and" else (min(least), max(most))


_nodes: WeakValueDictionary[object, Assertion] = WeakValueDictionary()


def _node(op: str, parts: tuple[Assertion, ...] = (), value: object = None) -> Assertion:
    key = (op, parts, value)
    found = _nodes.get(key)
    if found is None:
        found = _nodes[key] = Assertion(op, parts, value)
    return found


TRUE, FALSE, EMP = _node("and"), _node("or"), _node("emp")


def pure(formula: Formula) -> Assertion:
    if isinstance(formula, Junction):
        return (all_of if formula.is_and else any_of)([pure(part) for part in formula.parts])
    if isinstance(formula, Owner):
        outside = absent(formula.location)
        return negate(outside) if formula.mask == INSIDE else outside
    return _node("pure", (), formula)


def equal(left: Var, right: Var) -> Assertion:
    return pure(formulas.equal(left, right))


def absent(location: Var) -> Assertion:
    return TRUE if location.is_nil else _node("absent", (), location)


def of_atom(atom: Atom, holes: Sequence[Assertion] = ()) -> Assertion:
    if atom.is_cell:
        return FALSE if atom.args[0].is_nil else _node("cell", (), atom)
    if FALSE in holes:
        return FALSE
    return TRUE if atom == ANY_HEAP else _node("call", tuple(holes), atom)


def of_heap(heap: SymbolicHeap) -> Assertion:
    return exists(heap.bound, all_of([*map(pure, heap.pure), sep(map(of_atom, heap.atoms))]))


def negate(assertion: Assertion) -> Assertion:
    """Negation is pushed through `and` and `or`."""
    if assertion.negation is None:
        op, parts = assertion.op, assertion.parts
        if op in ("and", "or"):
            assertion.negation = (any_of if op == "and" else all_of)(map(negate, parts))
        elif op == "pure":
            assertion.negation = pure(assertion.value.negate())
        else:
            assertion.negation = parts[0] if op == "not" else _node("not", (assertion,))
    return assertion.negation


def _junction(op: str, decisive: Assertion, parts: Iterable[Assertion]) -> Assertion:
    flat: dict[Assertion, None] = {}
    for part in parts:
        if part is decisive:
            return decisive
        for operand in part.parts if part.op == op else (part,):
            flat[operand] = None
    if len(flat) == 1:
        return next(iter(flat))
    for operand in flat:
        if operand.op in ("pure", "not") and negate(operand) in flat:
            return decisive
    return _node(op, tuple(flat))


def any_of(parts: Iterable[Assertion]) -> Assertion:
    return _junction("or", TRUE, parts)


def all_of(parts: Iterable[Assertion]) -> Assertion:
    whole = _junction("and", FALSE, parts)
    if whole.least > whole.most:
        return FALSE
    if whole.most == 0 and whole.op == "and":
        return _junction("and", FALSE, (on_empty(whole), EMP))
    return whole


def on_empty(assertion: Assertion) -> Assertion:
    """A simpler assertion, which agrees with this one on the empty heap."""
    if assertion.on_empty is None:
        op = assertion.op
        if assertion.least or op in ("emp", "absent"):
            assertion.on_empty = FALSE if assertion.least else TRUE
        elif assertion.is_pure or op in ("call", "wand"):
            return assertion
        elif op == "sep":
            assertion.on_empty = all_of(map(on_empty, assertion.parts))
        else:
            assertion.on_empty = mapped(assertion, on_empty)
    return assertion.on_empty


def conjuncts(assertion: Assertion) -> tuple[Assertion, ...]:
    return assertion.parts if assertion.op == "and" else (assertion,)


def divided(assertion: Assertion) -> tuple[list[Assertion], Assertion]:
    """Its pure conjuncts, and the conjunction of the others."""
    facts = [part for part in conjuncts(assertion) if part.is_pure]
    if not facts:
        return facts, assertion
    return facts, all_of([part for part in conjuncts(assertion) if not part.is_pure])


def sep(parts: Iterable[Assertion]) -> Assertion:
    """Pure conjuncts of the parts move outside, and `true` absorbs a part that may be empty."""
    outside: list[Assertion] = []
    operands: list[Assertion] = []
    for part in parts:
        if part is FALSE:
            return FALSE
        facts, shape = divided(part)
        outside += facts
        for operand in shape.parts if shape.op == "sep" else (shape,):
            if operand is not EMP and not (operand is TRUE and TRUE in operands):
                operands.append(operand)
    if TRUE in operands:
        operands = [part for part in operands if part is TRUE or on_empty(part) is not TRUE]
    whole = _node("sep", tuple(operands)) if operands[1:] else operands[0] if operands else EMP
    return all_of([*outside, whole]) if outside else whole


def wand(antecedent: Assertion, consequent: Assertion) -> Assertion:
    if antecedent is FALSE or consequent is TRUE:
        return TRUE
    return consequent if antecedent is EMP else _node("wand", (antecedent, consequent))


def exists(variables: Sequence[Var], body: Assertion) -> Assertion:
    for variable in reversed(variables):
        body = _bind(variable, body)
    return body


def _bind(variable: Var, body: Assertion) -> Assertion:
    if variable not in body.variables:
        return body
    if body.op == "or":
        return any_of([_bind(variable, part) for part in body.parts])
    inside = [part for part in conjuncts(body) if variable in part.variables]
    if (value := _value_of(variable, body)) is not None:
        return rename(body, {variable: value})
    if len(inside) < len(conjuncts(body)):
        outside = [part for part in body.parts if variable not in part.variables]
        return all_of([*outside, _bind(variable, all_of(inside))])
    if (cases := _cases_with_value(variable, inside)) is not None:
        return any_of([_bind(variable, case) for case in cases])
    name = bound(variable.sort, body.depth)
    assert name is variable or name not in body.variables
    return _node("exists", (body if name is variable else rename(body, {variable: name}),), name)


def _cases_with_value(variable: Var, parts: list[Assertion]) -> list[Assertion] | None:
    """The conjunction, split on a choice of which a disjunct gives the variable a value."""
    for choice in parts:
        if choice.op == "or" and any(_value_of(variable, case) for case in choice.parts):
            return [all_of([c if p is choice else p for p in parts]) for c in choice.parts]
    return None


def _value_of(variable: Var, body: Assertion) -> Var | None:
    """What the first equation on the variable says that it is."""
    for left, right in filter(None, map(equated, conjuncts(body))):
        if variable in (left, right):
            return right if left is variable else left
    return None


def instance(binder: Assertion, variable: Var) -> Assertion:
    """The body of an `exists`, said of this variable."""
    return rename(binder.parts[0], {binder.value: variable})


def equated(assertion: Assertion) -> tuple[Var, ...] | None:
    """The two variables, if it says just that they are equal."""
    return partition.equated(assertion.value) if assertion.op == "pure" else None


def rebuilt(assertion: Assertion, parts: Sequence[Assertion]) -> Assertion:
    """The same connective on other parts, in which binders are nested no deeper."""
    op = assertion.op
    if op in ("and", "or", "sep"):
        return all_of(parts) if op == "and" else any_of(parts) if op == "or" else sep(parts)
    if op == "exists":
        return _bind(assertion.value, parts[0])
    if op == "call":
        return of_atom(assertion.value, parts)
    return negate(parts[0]) if op == "not" else wand(*parts)


def mapped(assertion: Assertion, change: Callable[[Assertion], Assertion]) -> Assertion:
    parts = tuple([change(part) for part in assertion.parts])
    return assertion if parts == assertion.parts else rebuilt(assertion, parts)


def rename(assertion: Assertion, renaming: Renaming) -> Assertion:
    done: dict[Assertion, Assertion] = {}
    keys = frozenset(renaming)

    def visit(part: Assertion) -> Assertion:
        if keys.isdisjoint(part.variables):
            return part
        if part not in done:
            if part.op == "pure":
                done[part] = pure(part.value.rename(renaming))
            elif part.op == "absent":
                done[part] = absent(renaming[part.value])
            elif part.op in ("cell", "call"):
                done[part] = of_atom(part.value.rename(renaming), [*map(visit, part.parts)])
            else:
                assert part.value not in renaming and part.value not in renaming.values()
                done[part] = mapped(part, visit)
        return done[part]

    return visit(assertion)


def as_formula(assertion: Assertion) -> Formula:
    """For one that is pure, but for `absent` outside any quantifier."""
    op, parts = assertion.op, [as_formula(part) for part in assertion.parts]
    if op in ("and", "or"):
        return formulas.junction(op == "and", parts)
    if op in ("not", "exists"):
        return parts[0].negate() if op == "not" else formulas.exists([assertion.value], parts[0])
    formula: Formula = formulas.absent(assertion.value) if op == "absent" else assertion.value
    return formula


def descendants(roots: Iterable[Assertion]) -> list[Assertion]:
    """The roots and all that they contain, each once."""
    return reachable(roots, lambda assertion: assertion.parts)


def necessary(assertion: Assertion) -> Iterator[tuple[Path, Assertion]]:
    """The parts reached through `and` and `sep` alone: each holds of some part of the heap."""
    pending: list[tuple[Path, Assertion]] = [((), assertion)]
    for path, part in pending:
        yield path, part
        if part.op in ("and", "sep") and not part.is_pure:
            pending += [((*path, index), inner) for index, inner in enumerate(part.parts)]


def replaced(assertion: Assertion, path: Path, new: Assertion) -> Assertion:
    """With another part at `path`, which passes no binder."""
    if not path:
        return new
    parts = list(assertion.parts)
    parts[path[0]] = replaced(parts[path[0]], path[1:], new)
    return rebuilt(assertion, parts)


def definitions_of(roots: Iterable[Assertion]) -> list[Definition]:
    """Those that the assertions call, directly or not, in order of discovery."""

    def called(bodies: Iterable[Assertion]) -> list[Definition]:
        symbols = [part.value.symbol for part in descendants(bodies) if part.op == "call"]
        return [symbol for symbol in symbols if isinstance(symbol, Definition)]

    return reachable(called(roots), lambda definition: called([definition.body]))


def signed(assertion: Assertion) -> list[tuple[Assertion, bool]]:
    """Its parts at any depth, each with whether it is positive. An antecedent is negated."""

    def below(entry: tuple[Assertion, bool]) -> Iterator[tuple[Assertion, bool]]:
        part, is_positive = entry
        for index, inner in enumerate(() if part.op == "call" else part.parts):
            turns = part.op == "not" or (part.op == "wand" and not index)
            yield inner, is_positive != turns

    return reachable([(assertion, True)], below)


def recurses_under_negation(definition: Definition) -> bool:
    """Then it need have no fixed point."""
    parts = signed(definition.body)
    negated = [part for part, is_positive in parts if part.op == "call" and not is_positive]
    return definition in definitions_of(negated)
