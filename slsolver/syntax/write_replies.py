"""Values, models and frames, as text that the script which asked for them can read back."""

from __future__ import annotations

from collections.abc import Iterable

from slsolver.kernel.terms.model import HeapModel, Value
from slsolver.kernel.terms.problem import Function, Problem
from slsolver.kernel.terms.symbols import Sort, Term
from slsolver.kernel.terms.walks import run, subterms
from slsolver.syntax.namespace import BUILT_IN_NAMES, Names, Namespace, element_name
from slsolver.syntax.sexpr import printable, quote
from slsolver.syntax.value_terms import term_of
from slsolver.syntax.write_terms import TermWriter, own_name, written_terms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.walks import Recursive


def _sort_text(sort: Sort, namespace: Namespace) -> str:
    return TermWriter(namespace).sort(sort)


def value_text(item: Value, sort: Sort, namespace: Namespace) -> str:
    return TermWriter(namespace).tree(term_of(item, sort))


def model_text(problem: Problem, model: HeapModel, namespace: Namespace, is_standard: bool) -> str:
    """cvc5 prints the heap as a second expression. A standard reply has it as a last definition."""
    lines = ["("]
    for finite, universe in model.universes.items():
        elements = " ".join(value_text(element, finite, namespace) for element in universe)
        lines.append(f"; the only elements: {printable(elements)}")
    for constant in problem.constants:
        text = value_text(model.values[constant], constant.sort, namespace)
        sort = _sort_text(constant.sort, namespace)
        lines.append(f"(define-fun {quote(constant.name)} () {sort} {text})")
    for function in problem.functions:
        if function in model.functions:
            lines.append(_definition(function, model.functions[function], namespace, {}, {}))
    if not problem.heap:
        return "\n".join([*lines, ")"])
    heap = _heap_lines(problem, model, namespace)
    if not is_standard:
        return "\n".join([*lines, ")", "(heap", *heap, ")"])
    name = Names(namespace.symbols).give(model, "@heap")
    return "\n".join([*lines, f"(define-fun {name} () Bool (and", *heap, "))", ")"])


def _heap_lines(problem: Problem, model: HeapModel, namespace: Namespace) -> list[str]:
    pto, nil = namespace.operator("pto", 2), namespace.operator("sep.nil", 0)
    cells = [
        f"({pto} {value_text(address, location, namespace)} {value_text(cell, content, namespace)})"
        for location, content in problem.heap.items()
        for address, cell in model.heap.get(location, {}).items()
    ]
    if len(cells) > 1:
        heap = f"({namespace.operator('sep', len(cells))} " + "\n     ".join(cells) + ")"
    else:
        heap = cells[0] if cells else namespace.operator("sep.emp", 0)
    lines = [heap]
    for sort in problem.heap:
        value = value_text(model.values[sort.nil], sort, namespace)
        lines.append(f"(= (as {nil} {_sort_text(sort, namespace)}) {value})")
    return lines


def write_definitions(problem: Problem, functions: Iterable[Function]) -> list[str]:
    """Each function may call itself and earlier ones.

    A predicate that the script has no name for, such as that of a `loop`, is defined first.
    """
    namespace = problem.namespace or Namespace()
    own = list(functions)
    ordered: dict[Function, None] = {}
    for function in own:
        run(_callees_first(function, namespace, set(), ordered))
    names = Names(namespace.symbols)
    for function in [*reversed(own), *(each for each in ordered if each not in own)]:
        names.give(function, function.name)  # the frame, which the user has named, chooses first
    new = {function: names.name(function) for function in ordered}
    namespace = namespace.with_symbols({new[each]: len(each.params) for each in ordered})
    return [_definition(f, f.body, namespace, problem.heap, new) for f in ordered if f.body]


def _callees_first(
    function: Function, namespace: Namespace, begun: set[Function], ordered: dict[Function, None]
) -> Recursive[None]:
    begun.add(function)
    for term in subterms([function.body] if function.body else []):
        is_unnamed = term.op == "call" and (term.value.name, len(term.args)) in namespace.unnamed
        if is_unnamed and term.value not in begun:
            yield _callees_first(term.value, namespace, begun, ordered)
    ordered[function] = None


def _definition(
    function: Function,
    body: Term,
    namespace: Namespace,
    heap: dict[Sort, Sort],
    new: dict[Function, str],
) -> str:
    """`new` has the names of the reply's own."""
    symbols = _names_for(function, body, new)
    writer = TermWriter(namespace, heap, symbols)
    head = f"{symbols[function]} {writer.variables(function.params)} {writer.sort(function.sort)}"
    is_recursive = any(term.op == "call" and term.value is function for term in subterms([body]))
    return f"(define-fun{'-rec' if is_recursive else ''} {head} {writer.tree(body)})"


def lemma_command(lemma: Function, problem: Problem) -> str:
    assert lemma.body is not None
    namespace = problem.namespace or Namespace()
    return TermWriter(namespace, problem.heap, _names_for(lemma, lemma.body, {})).lemma(lemma)


def _names_for(function: Function, body: Term, new: dict[Function, str]) -> Names:
    """Its variables are to avoid every name that it mentions."""
    terms = written_terms([body])
    bound = {v for term in terms if term.op in ("exists", "forall") for v in term.value}
    bound.update(function.params)
    terms += subterms([term_of(term.value, term.sort) for term in terms if term.op == "value"])
    mentioned = [_symbol_of(term) for term in terms if term.op != "var" or term.value not in bound]
    symbols = Names([*BUILT_IN_NAMES, *filter(None, mentioned)])
    for each, name in {function: function.name, **new}.items():
        symbols.keep(each, name)
    return symbols


def _symbol_of(term: Term) -> str | None:
    if term.op == "value" and not term.sort.is_data:
        return element_name(term.value, term.sort)
    return own_name(term) if term.op in ("var", "call", "construct", "is", "select") else None
