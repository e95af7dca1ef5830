"""Terms as text of the 2018 dialect. A shared subterm is written once, in a `let`."""

from __future__ import annotations

from slsolver.kernel.terms.iterated import Iterated
from slsolver.kernel.terms.scalars import literal_text
from slsolver.kernel.terms.symbols import NATIVE, Sort, Term, Var
from slsolver.kernel.terms.walks import reachable, run
from slsolver.syntax.namespace import Names, Namespace, element_name
from slsolver.syntax.sexpr import quote
from slsolver.syntax.sorts import needs_ascription
from slsolver.syntax.theories import SPELLINGS
from slsolver.syntax.value_terms import term_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.kernel.terms.problem import Function
    from slsolver.kernel.terms.walks import Recursive

_ASSOCIATIVE = ("and", "or", "sep", "+", "*", "real.+", "real.*")
_WITHOUT_HEAP = {"emp": "true", "sep": "and", "wand": "=>"}  # the only heap is the empty one


def own_name(term: Term) -> str:
    """What the script calls the variable, function, constructor or selector at the term's head."""
    name: str = term.value[0].fields[term.value[1]][0] if term.op == "select" else term.value.name
    return name


def written_terms(roots: Iterable[Term]) -> list[Term]:
    """Their subterms, with those of a `sep.forall` in the place of its made-up predicate."""

    def parts(term: Term) -> Iterable[Term]:
        return (
            (term.value.guard, term.value.cell) if isinstance(term.value, Iterated) else term.args
        )

    return [term for term in reachable(roots, parts) if not isinstance(term.value, Iterated)]


class TermWriter:
    """Writes one assertion, definition or value. Each variable must have a binder of its own.

    `symbols` and `sorts` have those that are not called as in the script.
    """

    def __init__(
        self,
        namespace: Namespace,
        heap: dict[Sort, Sort] | None = None,
        symbols: Names | None = None,
        sorts: Names | None = None,
    ) -> None:
        self._namespace = namespace
        self._heap = heap or {}
        self._names = Names(outer=symbols)
        self._sorts = sorts or Names()
        self._out: list[str] = []
        self._binders: list[Term | None] = [None]  # outermost first; None is the whole term
        self._bits: dict[Var, int] = {}  # a bit for each binder
        self._needs: dict[Term, int] = {}  # the binders whose variables are free in the term
        self._shared: set[Term] = set()
        self._lets: dict[Term | None, dict[int, list[Term]]] = {}  # by binder, then by layer

    def variables(self, variables: tuple[Var, ...]) -> str:
        names = self._names
        pairs = [
            f"({names[v] if v in names else names.give(v, v.name)} {self.sort(v.sort)})"
            for v in variables
        ]
        return f"({' '.join(pairs)})"

    def sort(self, sort: Sort) -> str:
        if sort in self._sorts:
            return self._sorts[sort]
        head, params = self._namespace.sort_symbol(sort), [self.sort(p) for p in sort.params]
        return f"({head} {' '.join(params)})" if params else head

    def tree(self, root: Term) -> str:
        """Without `let`."""
        run(self._write(root))
        return "".join(self._out)

    def lemma(self, lemma: Function) -> str:
        assert lemma.body is not None
        self._out.append(f"(declare-lemma {quote(lemma.name)} {self.variables(lemma.params)} ")
        self.tree(lemma.body.args[0])
        self._out.append(" ")
        return f"{self.tree(lemma.body.args[1].args[0])})"

    def term(self, root: Term) -> str:
        run(self._analyse(root))
        layers: dict[Term, int] = {}
        for term, needs in self._needs.items():  # subterms come first
            layers[term] = max((layers[arg] for arg in term.args), default=0)
            if term in self._shared:
                layers[term] += 1
                binder = self._binders[(needs | 1).bit_length() - 1]
                self._lets.setdefault(binder, {}).setdefault(layers[term], []).append(term)
        run(self._body(None, root))
        return "".join(self._out)

    def _analyse(self, term: Term) -> Recursive[None]:
        own = 0
        if term.op in ("exists", "forall"):
            if not self._bits.keys().isdisjoint(term.value):
                raise ValueError("two quantifiers bind the same variable")
            own = 1 << len(self._binders)
            self._binders.append(term)
            self._bits.update(dict.fromkeys(term.value, own))
        needs = self._bits.get(term.value, 0) if term.op == "var" else 0
        for arg in term.args:
            if arg not in self._needs:
                yield self._analyse(arg)
            elif arg.args:
                self._shared.add(arg)
            needs |= self._needs[arg]
        self._needs[term] = needs & ~own

    def _body(self, binder: Term | None, body: Term) -> Recursive[None]:
        layers = self._lets.get(binder, {})
        for layer in sorted(layers):
            for index, term in enumerate(layers[layer]):
                self._out.append(f"{' ' if index else '(let ('}({self._names.give(term, 't')} ")
                yield self._spell(term)
                self._out.append(")")
            self._out.append(") ")
        yield self._write(body)
        self._out.append(")" * len(layers))

    def _write(self, term: Term) -> Recursive[None]:
        if term in self._shared:
            self._out.append(self._names[term])
        else:
            yield self._spell(term)

    def _spell(self, term: Term) -> Recursive[None]:
        if term.op == "value" and term.sort.is_data and term.sort.kind not in NATIVE:
            yield self._spell(term_of(term.value, term.sort))
        elif isinstance(each := term.value, Iterated):
            inner = TermWriter(self._namespace, self._heap, self._names, self._sorts)
            inner._out += [f"(sep.forall {inner.variables(each.indices)} "]
            inner.tree(each.guard)
            inner._out.append(" ")
            self._out.append(f"{inner.tree(each.cell)})")
        elif not term.args:
            self._out.append(self._head(term))
        elif len(term.args) == 1 and term.op in _ASSOCIATIVE:
            yield self._write(term.args[0])
        elif term.op in ("exists", "forall"):
            self._out.append(f"({term.op} {self.variables(term.value)} ")
            yield self._body(term, term.args[0])
            self._out.append(")")
        else:
            self._out.append(f"({self._head(term)}")
            for arg in term.args:
                self._out.append(" ")
                yield self._write(arg)
            self._out.append(")")

    def _head(self, term: Term) -> str:
        op, namespace = term.op, self._namespace
        if op == "var":
            return self._variable(term)
        if op == "value" and term.sort.is_data:
            return literal_text(term.value)
        if op == "value":
            return self._element(element_name(term.value, term.sort), term.sort)
        if op == "int":
            digits = str(abs(term.value))
            return digits if term.value >= 0 else f"({namespace.operator('-', 1)} {digits})"
        if op == "is":
            return f"(_ is {self._symbol(term)})"
        if op == "construct" and term.sort not in self._sorts and needs_ascription(term.value):
            return f"(as {self._symbol(term)} {self.sort(term.sort)})"
        if op in ("call", "construct", "select"):
            return self._symbol(term)
        return self._operator(term)

    def _operator(self, term: Term) -> str:
        op = term.op if self._heap else _WITHOUT_HEAP.get(term.op, term.op)
        if op == "emp":
            location, cell = next(iter(self._heap.items()))
            content = cell if self._namespace.names_cells() else location
            return f"(_ emp {self.sort(location)} {self.sort(content)})"
        if op in ("=", "distinct"):
            return self._namespace.comparison(op, term.args[0].sort)
        if term.value:
            return f"(_ {SPELLINGS[op]} {' '.join(map(str, term.value))})"
        symbol = self._namespace.operator(SPELLINGS.get(op, op), len(term.args))
        has_open_sort = op.endswith(".empty") or op == "array.const"
        return f"(as {symbol} {self.sort(term.sort)})" if has_open_sort else symbol

    def _symbol(self, term: Term) -> str:
        return self._names[term.value] if term.value in self._names else quote(own_name(term))

    def _variable(self, term: Term) -> str:
        variable = term.value
        if variable.is_nil:
            return f"(as {self._namespace.nil()} {self.sort(term.sort)})"
        is_declared = variable in self._names or variable.name in self._namespace.symbols
        if variable.name.startswith("@") and not is_declared:
            return self._element(variable.name, term.sort)
        return self._symbol(term)

    def _element(self, name: str, sort: Sort) -> str:
        return f"(as {self._namespace.operator(name, 0)} {self.sort(sort)})"
