"""The forms that give names: quantifiers, `lambda`, `let`, `match` and `:named`.

A `let` becomes sharing, and a `match` testers and selectors:

    (match l ((nil 0) ((cons h _) h)))    becomes    (ite ((_ is nil) l) 0 (head l))
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from slsolver.kernel.terms.problem import Function
from slsolver.kernel.terms.symbols import ARRAY, BOOL, Constructor, Sort, Term, Var, applied
from slsolver.kernel.terms.walks import free_in, subterms
from slsolver.syntax.inference import UNCLEAR, coerce
from slsolver.syntax.operators import arity_fault
from slsolver.syntax.sexpr import (
    Expr,
    NotSupported,
    Refusal,
    atom_of,
    excerpt,
    expect_length,
    list_at,
    new_name_at,
    symbol_at,
    unquote,
)
from slsolver.syntax.signature import Signature
from slsolver.syntax.sorts import counterpart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.walks import Recursive

_WILDCARD = "_"


def variables_at(
    signature: Signature, parent: Expr, index: int
) -> tuple[tuple[Var, ...], dict[str, Term]]:
    """Those of a binder, and its scope, in which a later one hides an earlier namesake."""
    pairs = list_at(parent, index, "a list of (name sort)")
    variables: list[Var] = []
    scope: dict[str, Term] = {}
    for i in range(len(pairs)):
        pair = list_at(pairs, i, "(name sort)", 2)
        atom, sort = symbol_at(pair, 0), signature.sort_at(pair, 1)
        variables.append(Var(unquote(atom), sort))
        scope[atom] = Term("var", (), sort, variables[-1], pair.position())
    return tuple(variables), scope


class Scopes:
    """The local names around the term being read. `read` reads a subterm."""

    def __init__(self, signature: Signature, read: Callable[[Expr, int], Recursive[Term]]) -> None:
        self.bound: dict[str, Term] = {}
        self.defines_names = True  # else `:named` is only a label
        self._signature = signature
        self._read = read
        self._variables: set[Term] = set()  # of the quantifiers and the definition around

    def clear(self) -> None:
        """Forget what a refused term has left."""
        self.bound.clear()
        self._variables.clear()

    def body(
        self, scope: dict[str, Term], parent: Expr, index: int, sort: Sort | None
    ) -> Recursive[Term]:
        self._variables.update(scope.values())
        body = yield from self._within(scope, parent, index)
        self._variables.difference_update(scope.values())
        return coerce(body, sort, parent, index)

    def _within(self, scope: dict[str, Term], parent: Expr, index: int) -> Recursive[Term]:
        bound = self.bound
        shadowed = {atom: bound[atom] for atom in scope if atom in bound}
        bound.update(scope)
        term = yield from self._read(parent, index)
        for atom in scope:
            del bound[atom]
        bound.update(shadowed)
        return term

    def quantified(self, expr: Expr) -> Recursive[Term]:
        expect_length(expr, 3, f"({expr[0]} ((name sort) ...) formula)")
        bound, scope = variables_at(self._signature, expr, 1)
        body = yield from self.body(scope, expr, 2, BOOL)
        return Term(str(expr[0]), (body,), BOOL, bound, expr.position()) if bound else body

    def iterated(self, expr: Expr) -> Recursive[Term]:
        from slsolver.kernel.terms.iterated import Iterated, is_iterable

        expect_length(expr, 4, "(sep.forall ((name sort) ...) guard (pto location content))")
        indices, scope = variables_at(self._signature, expr, 1)
        guard = yield from self.body(scope, expr, 2, BOOL)
        cell = yield from self.body(scope, expr, 3, BOOL)
        if not indices or not is_iterable(guard, cell):
            raise Refusal("sep.forall takes some variables, a pure guard and one pto", expr)
        return Iterated(indices, guard, cell).call()

    def abstraction(self, expr: Expr) -> Recursive[Term]:
        expect_length(expr, 3, "(lambda ((name sort) ...) term)")
        if self._signature.heap:  # its axiom would be about the whole heap
            raise NotSupported("lambda is unsupported in a script with a heap", expr, 0)
        variables, scope = variables_at(self._signature, expr, 1)
        term = yield from self.body(scope, expr, 2, None)
        for variable in reversed(variables):
            term = _abstraction(self._signature, variable, term)
        return term

    def let(self, expr: Expr) -> Recursive[Term]:
        expect_length(expr, 3, "(let ((name term) ...) term)")
        pairs = list_at(expr, 1, "a list of (name term)")
        scope: dict[str, Term] = {}
        for i in range(len(pairs)):
            pair = list_at(pairs, i, "(name term)", 2)
            scope[new_name_at(pair, 0, scope)] = yield from self._read(pair, 1)
        return (yield from self._within(scope, expr, 2))

    def annotated(self, expr: Expr) -> Recursive[Term]:
        if len(expr) < 3 or not isinstance(expr[2], str) or expr[2][0] != ":":
            raise Refusal(f"expected (! term :attribute ...), found {excerpt(expr)}", expr)
        term = yield from self._read(expr, 1)
        signature = self._signature
        for i in range(2, len(expr) - 1):
            if expr[i] == ":named" and self.defines_names and self._is_closed(term):
                named = coerce(term, None, expr, 1)
                signature.declare(expr, i + 1, named)
                signature.record(signature.named, expr[i + 1], named)
            elif expr[i] in (":lblpos", ":lblneg") and isinstance(expr[i + 1], str):
                label = (expr[i + 1], expr[i] == ":lblpos", None if self._variables else term)
                signature.record(signature.labels, label)
        return term

    def _is_closed(self, term: Term) -> bool:
        if not self._variables:
            return True
        return term.sort is not UNCLEAR and self._variables.isdisjoint(subterms([term]))

    def match(self, expr: Expr) -> Recursive[Term]:
        expect_length(expr, 3, "(match term ((pattern term) ...))")
        subject = coerce((yield from self._read(expr, 1)), None, expr, 1)
        cases = list_at(expr, 2, "a list of (pattern term)")
        uncovered = dict.fromkeys(subject.sort.constructors, True)
        if not uncovered:
            raise Refusal(f"sort mismatch: match needs a datatype, not {subject.sort}", expr, 1)
        values: list[tuple[Term, Expr, Sequence[Constructor]]] = []
        for i in range(len(cases)):
            case = list_at(cases, i, "(pattern term)", 2)
            constructors, scope = _pattern(self._signature, case, subject)
            values.append(((yield from self._within(scope, case, 1)), case, constructors))
        sort = next((value.sort for value, _, _ in values if value.sort is not UNCLEAR), None)
        branches: list[tuple[Constructor, Term]] = []
        for value, case, constructors in values:
            value = coerce(value, sort, case, 1)
            sort = value.sort
            branches += [(each, value) for each in constructors if uncovered.pop(each, False)]
        if uncovered:
            name = atom_of(next(iter(uncovered)).name)
            raise Refusal(f"this match has no case for {excerpt(name)}", expr)
        result, at = branches.pop()[1], expr.position()
        for constructor, value in reversed(branches):
            test = Term("is", (subject,), BOOL, constructor, at)
            result = Term("ite", (test, value, result), value.sort, None, at)
        return result


def _pattern(
    signature: Signature, case: Expr, subject: Term
) -> tuple[Sequence[Constructor], dict[str, Term]]:
    """The constructors that the case's pattern matches, and the names that it binds."""
    pattern = case[0]
    if pattern == _WILDCARD:
        return subject.sort.constructors, {}
    if isinstance(pattern, str) or not pattern:
        atom = symbol_at(case, 0)
        constructor = _constructor(signature, atom, subject)
        if constructor is None or constructor.fields:
            return subject.sort.constructors, {atom: subject}
        return [constructor], {}
    constructor = _constructor(signature, symbol_at(pattern, 0), subject)
    if constructor is None:
        raise Refusal(f"{excerpt(pattern[0])} is not a constructor of {subject.sort}", case, 0)
    wanted, given = len(constructor.fields), len(pattern) - 1
    if given != wanted:
        raise Refusal(arity_fault(excerpt(pattern[0]), wanted, wanted, given), case, 0)
    scope: dict[str, Term] = {}
    for i, (_, sort) in enumerate(constructor.fields):
        if pattern[i + 1] != _WILDCARD:
            field = Term("select", (subject,), sort, (constructor, i), pattern.position(i + 1))
            scope[new_name_at(pattern, i + 1, scope)] = field
    return [constructor], scope


def _constructor(signature: Signature, atom: str, subject: Term) -> Constructor | None:
    meaning = signature.symbols.get(atom)
    if not isinstance(meaning, Constructor):
        return None
    constructor = counterpart(meaning, subject.sort)
    return constructor if constructor.sort is subject.sort else None


def _abstraction(signature: Signature, variable: Var, body: Term) -> Term:
    """The array that has the body at each value of the variable: a constant one, or by an axiom."""
    sort, free = applied(ARRAY, variable.sort, body.sort), free_in([body])
    if (index := free.pop(variable, None)) is None:
        return Term("array.const", (body,), sort, None, body.position)
    params = tuple(each.fresh() for each in free)
    function = Function(signature.made_up_name("lambda", len(params)), params, sort)
    array = Term("call", tuple(free.values()), sort, function, body.position)
    equation = Term("=", (Term("array.select", (array, index), body.sort), body), BOOL)
    constants = {*signature.constants, *signature.elements.values()}
    local = (*[each for each in free if each not in constants], variable)
    signature.record(signature.functions, function)
    signature.record(signature.axioms, Term("forall", (equation,), BOOL, local))
    return array
