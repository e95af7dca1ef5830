"""Datatypes. A value that is tested or selected from is split into its constructors."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator

from slsolver.kernel.terms.expressions import Apply, Expression, numeral, relation
from slsolver.kernel.terms.model import samples
from slsolver.kernel.terms.symbols import BOOL, DATATYPE, INT, Constructor, Sort, is_recursive
from slsolver.pure.theories.theory import FALSE, TRUE, NormalForms, Theory, args_of, opaque

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.pure.theories.theory import Unknown


class Datatypes(Theory):
    kinds = (DATATYPE,)
    observers = ("select", "is")
    operators = (*observers, "construct")

    def rewrite(self, term: Apply, terms: NormalForms) -> Expression:
        if term.op == "construct":
            return term
        [whole] = term.args
        built = _constructor(whole)
        if term.op == "is":
            if built is None and len(whole.sort.constructors) > 1:
                return term
            return TRUE if built in (None, term.value) else FALSE
        constructor, index = term.value
        return args_of(whole, "construct")[index] if built is constructor else term

    def equate(self, left: Expression, right: Expression, terms: NormalForms) -> Expression | None:
        first, second = _constructor(left), _constructor(right)
        if first and second:
            assert isinstance(left, Apply) and isinstance(right, Apply)
            if first is not second:
                return FALSE
            fields = zip(left.args, right.args, strict=True)
            return terms.holds("and", *[terms.holds("=", *pair) for pair in fields])
        for built, other in ((first, right), (second, left)):
            if built and not built.fields:
                return terms.make("is", BOOL, other, value=built)
        return None

    def invert(
        self, term: Apply, target: Expression, index: int, terms: NormalForms
    ) -> Expression | None:
        if term.op != "construct":
            return None
        return terms.make("select", term.args[index].sort, target, value=(term.value, index))

    def lemmas(
        self, term: Apply, operators: Container[str], terms: NormalForms
    ) -> Iterable[Expression]:
        """These are not rewritten, as congruence needs the very terms that rewriting removes."""
        if term.op == "construct":
            yield from _freeness(term)
        elif term.op != "=" or not is_recursive(term.args[0].sort):
            for whole in term.args:
                if _constructor(whole) is None:
                    cases = [_built_by(c, whole) for c in whole.sort.constructors]
                    yield relation("or", *cases)

    def template(self, sort: Sort, size: int, unknown: Unknown, terms: NormalForms) -> Expression:
        result: Expression | None = None
        for constructor in sort.constructors:
            if size or not any(is_recursive(field) for _, field in constructor.fields):
                fields = tuple(unknown(field) for _, field in constructor.fields)
                built = Apply("construct", fields, sort, constructor)
                result = built if result is None else terms.ite(unknown(BOOL), built, result)
        return result or terms.make("value", sort, value=samples(sort, 1)[0])


def _constructor(term: Expression) -> Constructor | None:
    return term.value if isinstance(term, Apply) and term.op == "construct" else None


def _built_by(constructor: Constructor, whole: Expression) -> Expression:
    fields = [
        Apply("select", (whole,), field, (constructor, index))
        for index, (_, field) in enumerate(constructor.fields)
    ]
    return relation("=", whole, Apply("construct", tuple(fields), whole.sort, constructor))


def _freeness(term: Apply) -> Iterator[Expression]:
    """The value tells its constructor and its fields, and is higher than each of them."""
    for other in term.sort.constructors:
        test = Apply("is", (term,), BOOL, other)
        yield test if other is term.value else relation("not", test)
    for index, field in enumerate(term.args):
        yield relation("=", Apply("select", (term,), field.sort, (term.value, index)), field)
        if field.sort.kind == DATATYPE:
            above = Apply("+", (opaque("height", INT, field), numeral(1)), INT)
            yield relation("<=", above, opaque("height", INT, term))
