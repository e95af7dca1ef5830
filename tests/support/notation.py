"""Core sequents in a line of text, with one variable for each name, for tests of the kernel.

    sequent("x->y * ls(y,nil) & x!=y |- E u. len(u,nil,n) & n>=1 OR true")

n, m and k are integers, `x=>y` is a second kind of cell, and `true` is any heap.
"""

import re

from slsolver.kernel.terms.formulas import (
    absent,
    conjunction,
    conjuncts,
    disjunction,
    equal,
    linear,
)
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Cell, Predicate, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Sort, Var

LOC = Sort("Loc")
VARIABLES = {name: Var(name, LOC) for name in "abcxyzuvw"} | {"nil": LOC.nil}
VARIABLES |= {name: Var(name, INT) for name in "nmk"}
CELLS = {"->": Cell("cell", (LOC, LOC), None), "=>": Cell("other", (LOC, LOC), None)}
PREDICATES = {}


def names(text):
    return tuple(VARIABLES[name] for name in re.findall(r"\w+", text))


def renaming(text):
    """`x:y u:nil` replaces x by y and u by nil."""
    return dict(names(pair) for pair in text.split())


def formula(text):
    """Comparisons, `absent(x)` and `held(x)`, in disjunctive normal form with `|` and `,`."""
    return disjunction(conjunction(map(_literal, way.split(","))) for way in text.split("|"))


def pure(text):
    return conjuncts(formula(part) for part in text.split("&") if part.strip())


def _literal(text):
    if match := re.fullmatch(r"\s*(absent|held)\((\w+)\)\s*", text):
        missing = absent(VARIABLES[match[2]])
        return missing if match[1] == "absent" else missing.negate()
    left, relation, right = re.split(r"(<=|>=|!=|=)", text.replace(" ", ""))
    if left in VARIABLES and VARIABLES[left].sort is LOC:
        return equal(VARIABLES[left], VARIABLES[right], relation == "=")
    if relation == ">=":
        left, relation, right = right, "<=", left
    terms, constant = [], 0
    for side, scale in ((left, 1), (right, -1)):
        for sign, word in re.findall(r"([+-]?)(\w+)", side):
            factor = -scale if sign == "-" else scale
            if word.isdigit():
                constant += factor * int(word)
            else:
                terms.append((VARIABLES[word], factor))
    return linear(terms, constant, relation)


def _atom(text):
    if text == "true":
        return ANY_HEAP
    if arrow := re.search("->|=>", text):
        return Atom(CELLS[arrow[0]], names(text))
    name, args = text.split("(")
    return Atom(PREDICATES[name], names(args))


def heap(text):
    bound, body = re.fullmatch(r"\s*(?:E (.*?)\.)?(.*)", text).groups("")
    spatial, _, rest = body.partition("&")
    atoms = [_atom(part.strip()) for part in spatial.split("*") if part.strip() != "emp"]
    return SymbolicHeap(tuple(atoms), pure(rest), names(bound))


def sequent(text):
    left, right = text.split("|-")
    heaps = [heap(part) for part in right.split("OR") if part.strip() != "false"]
    return Sequent(heap(left), tuple(heaps))


def define(name, params, *cases):
    predicate = PREDICATES[name] = Predicate(name, names(params))
    predicate.cases = tuple(map(heap, cases))
    return predicate


LS = define("ls", "a b", "emp & a=b", "E c. a->c * ls(c,b)")
LEN = define("len", "a b n", "emp & a=b & n=0", "E c m. a->c * len(c,b,m) & n=m+1")
FULL = define("full", "a b", "a->b", "E c. a->c * full(c,b)")
LOOP = define("loop", "a", "loop(a)", "emp & a=nil")
PAIR = define("pair", "a", "E b c. a->b * b->c")
INVARIANTS = {LS: formula("a=b | held(a)"), LEN: formula("n>=0"), FULL: formula("held(a)")}
