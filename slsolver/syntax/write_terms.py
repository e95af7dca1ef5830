"""Terms as text of the 2018 dialect. A shared subterm is written once, in a `let`."""

from __future__ import annotations

from slsolver.logic.recursion import run
from slsolver.syntax.operators import OPERATORS
from slsolver.syntax.sexpr import quote
from slsolver.syntax.sorts import needs_ascription
from slsolver.syntax.theories import SPELLINGS, THEORY_OPERATORS
from slsolver.syntax.walk import subterms
from slsolver.syntax.write_values import value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Iterable

    from slsolver.logic.recursion import Recursive
    from slsolver.logic.symbols import Sort, Var
    from slsolver.logic.terms import Function, Problem, Term

_ASSOCIATIVE = ("and", "or", "sep", "+", "*")
BUILT_IN_NAMES = (*OPERATORS, "true", "false", "ite", "pto", "emp", "nil", "sep.emp", "sep.nil")


def definition(function: Function, body: Term, heap: dict[Sort, Sort] | None = None) -> str:
    """A `define-fun`, or a `define-fun-rec`, for the script that declared what it mentions."""
    terms = subterms([body])
    bound = {v for term in terms if term.op in ("exists", "forall") for v in term.value}
    bound.update(function.params)
    sorts, symbols = Names(), Names([*BUILT_IN_NAMES, *THEORY_OPERATORS, function.name])
    for term in terms:
        if term.op == "select":
            symbols.keep(term.value, term.value[0].fields[term.value[1]][0])
        elif term.op in ("var", "call", "construct", "is") and term.value not in bound:
            symbols.keep(term.value, term.value.name)
    writer = TermWriter(sorts, symbols, heap or {})
    head = (
        f"{quote(function.name)} {writer.variables(function.params)} {writer.sort(function.sort)}"
    )
    is_recursive = any(term.op == "call" and term.value is function for term in terms)
    return f"(define-fun{'-rec' if is_recursive else ''} {head} {writer.tree(body)})"


def write_definitions(problem: Problem, functions: Iterable[Function]) -> list[str]:
    """Each function may call itself and earlier ones."""
    return [definition(each, each.body, problem.heap) for each in functions if each.body]


class Names:
    """A different symbol for each thing, as near to its own name as can be."""

    def __init__(self, reserved: Iterable[str] = (), outer: Names | None = None) -> None:
        self._taken = set(reserved)
        self._outer = outer
        self._given: dict[Hashable, str] = {}
        self._suffixes: dict[str, int] = {}

    def give(self, thing: Hashable, wish: str) -> str:
        name = wish = wish.replace("|", "_").replace("\\", "_")
        while name in self._taken or (self._outer and name in self._outer._taken):
            self._suffixes[wish] = self._suffixes.get(wish, 0) + 1
            name = f"{wish}_{self._suffixes[wish]}"
        self._taken.add(name)
        self._given[thing] = quote(name)
        return self._given[thing]

    def keep(self, thing: Hashable, name: str) -> None:
        """For what the user has named."""
        self._taken.add(name)
        self._given[thing] = quote(name)

    def __contains__(self, thing: Hashable) -> bool:
        return thing in self._given

    def __getitem__(self, thing: Hashable) -> str:
        return self._outer[thing] if self._outer and thing not in self else self._given[thing]


class TermWriter:
    """Writes one assertion or definition. Each variable must have a binder of its own."""

    def __init__(self, sorts: Names, symbols: Names, heap: dict[Sort, Sort]) -> None:
        self._sorts = sorts
        self._names = Names(outer=symbols)
        self._heap = heap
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
        name = quote(sort.name)
        return f"({name} {' '.join(map(self.sort, sort.params))})" if sort.params else name

    def tree(self, root: Term) -> str:
        """Without `let`."""
        run(self._write(root))
        return "".join(self._out)

    def term(self, root: Term) -> str:
        run(self._analyse(root))
        layers: dict[Term, int] = {}
        for term, needs in self._needs.items():  # subterms come first
            layers[term] = max([layers[arg] for arg in term.args], default=0)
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
        if not term.args:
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
        op = term.op
        if op == "var" and term.value.is_nil:
            return f"(as nil {self.sort(term.sort)})"
        if op == "value":
            return value(term.value, term.sort)
        if op == "construct" and term.sort not in self._sorts and needs_ascription(term.value):
            return f"(as {self._names[term.value]} {self.sort(term.sort)})"
        if op.endswith(".empty") or op == "array.const":
            return f"(as {SPELLINGS.get(op, op)} {self.sort(term.sort)})"
        if op in SPELLINGS:
            return SPELLINGS[op]
        if op in ("var", "call", "construct", "select"):
            return self._names[term.value]
        if op == "is":
            return f"(_ is {self._names[term.value]})"
        if op == "int":
            return str(term.value) if term.value >= 0 else f"(- {-term.value})"
        if not self._heap:  # then the only heap is the empty one
            return {"emp": "true", "sep": "and", "wand": "=>"}.get(op, op)
        if op == "emp":
            location, content = next(iter(self._heap.items()))
            return f"(_ emp {self.sort(location)} {self.sort(content)})"
        return op
