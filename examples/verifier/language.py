"""Programs in Python's syntax: their declarations, and their expressions as SMT-LIB terms."""

import ast
import re
from itertools import count
from typing import NamedTuple

from formulas import exists, heap

INT, BOOL = "Int", "Bool"
SEQ, SET, BAG = ("Seq", INT), ("Set", INT), ("Bag", INT)
ARRAY, MAP = "array", ("Array", INT, INT)  # an address of integers, and a value with no heap
TYPES = {"int": INT, "bool": BOOL, "list": SEQ, "set": SET, "bag": BAG, "array": ARRAY, "map": MAP}
CELLS = "cells"  # cells(a, m, low, high): for low <= i < high, a[i] is owned and holds m[i]
PREFIX = {SEQ: "seq", SET: "set", BAG: "bag"}
OPERATORS = {
    ast.Add: {INT: "+", SEQ: "seq.++", SET: "set.union", BAG: "bag.union_disjoint"},
    ast.Sub: {INT: "-", SET: "set.minus", BAG: "bag.difference_subtract"},
    ast.Mult: {INT: "*"},
    ast.FloorDiv: {INT: "div"},
    ast.Mod: {INT: "mod"},
    ast.Lt: {INT: "<"},
    ast.LtE: {INT: "<=", SET: "set.subset", BAG: "bag.subbag"},
    ast.Gt: {INT: ">"},
    ast.GtE: {INT: ">="},
}
_numbers = count(1)


class Fault(Exception):
    """Something is wrong at a line of the program."""

    def __init__(self, node, complaint):
        super().__init__(f"line {node.lineno}: {complaint}")


class Value(NamedTuple):
    term: str | tuple
    sort: str | tuple


def new_name(name):
    """No name in a program has a dot, and no two of these are alike."""
    stem = re.match(r"\|?(\w*)", name)[1]
    return f"{stem or 'v'}.{next(_numbers)}"


def annotations(statements, name):
    """The calls of `name` among the statements."""
    calls = [statement.value for statement in statements if isinstance(statement, ast.Expr)]
    return [call for call in calls if isinstance(call, ast.Call) and ast.unparse(call.func) == name]


def names_in(pattern, sort):
    """Those of an argument such as `[first] + rest`, each with its sort."""
    match pattern:
        case ast.Name():
            yield pattern, sort
        case ast.BinOp(left, ast.Add(), right):
            yield from (*names_in(left, sort), *names_in(right, sort))
        case ast.List(elements) | ast.Set(elements) | ast.Call(ast.Name("bag"), elements):
            for element in elements:
                yield from names_in(element, INT)


class Program:
    """`from other import *` brings in the declarations of other.prog, which is not verified again.

    That file lies beside this one, or in a folder of the `library`.
    """

    def __init__(self, path, library):
        self.records, self.predicates, self.procedures = {}, {}, {}
        self._read, self._has_arrays = set(), False
        self.own = self._load(path, library)

    def _load(self, path, library):
        self._read.add(path.resolve())
        own = []
        module = ast.parse(path.read_bytes(), path.name)
        self._has_arrays |= any(getattr(node, "id", "") == ARRAY for node in ast.walk(module))
        for node in module.body:
            match node:
                case ast.ImportFrom(module):
                    places = [folder / f"{module}.prog" for folder in (path.parent, *library)]
                    found = [p for p in places if p.is_file() and not p.samefile(path)]
                    if not found:
                        raise Fault(node, f"there is no {module}.prog")
                    if found[0].resolve() not in self._read:
                        self._load(found[0], library)
                case ast.ClassDef(name, body=body) if all(type(f) is ast.AnnAssign for f in body):
                    self.records[name] = {field.target.id: field.annotation for field in body}
                case ast.FunctionDef(name, body=body) if annotations(body, "case"):
                    self.predicates[name] = node
                case ast.FunctionDef(name):
                    self.procedures[name] = node
                    own.append(node)
                case _:
                    raise Fault(node, "expected an import, a class of typed fields or a function")
        return own

    def sort(self, node):
        name = ast.unparse(node)
        if name not in TYPES and name not in self.records:
            raise Fault(node, f"{name} is not a type")
        return TYPES.get(name, name)

    def fields(self, record):
        return {name: self.sort(annotation) for name, annotation in self.records[record].items()}

    def parameters(self, function):
        for parameter in function.args.args:
            if parameter.annotation is None:
                raise Fault(parameter, f"{parameter.arg} has no type")
        return {each.arg: self.sort(each.annotation) for each in function.args.args}

    def results(self, procedure):
        """One is called `result`, and several `result[0]` and so on."""
        if isinstance(returns := procedure.returns, ast.Tuple):
            return {f"result[{index}]": self.sort(each) for index, each in enumerate(returns.elts)}
        return {"result": self.sort(returns)} if returns else {}

    def declarations(self):
        """A class gives a sort of locations and a kind of cell, and a predicate its definition."""
        for name in self.records:
            yield "declare-sort", name, "0"
        for name in self.records:
            fields = [(f"{name}.{field}", sort) for field, sort in self.fields(name).items()]
            yield "declare-datatype", f"{name}.cell", ((name, *fields),)
        yield "define-sort", ARRAY, (), INT
        kinds = [(name, f"{name}.cell") for name in self.records] + [(INT, INT)] * self._has_arrays
        if kinds:
            yield "declare-heap", *kinds
        headers, bodies = [], []
        for name, predicate in self.predicates.items():
            store = {p: Value(new_name(p), sort) for p, sort in self.parameters(predicate).items()}
            cases = [
                self.assertion(case.args, store) for case in annotations(predicate.body, "case")
            ]
            headers.append((name, tuple(store.values()), BOOL))
            bodies.append(
                ("or", "false", *[exists(dict(new.values()), case) for new, case in cases])
            )
        if headers:
            yield "define-funs-rec", tuple(headers), tuple(bodies)

    def assertion(self, parts, store):
        """The names that the store lacks, as new variables; and the formula.

        The heap is made of the parts that are cells and predicates. The others are facts.
        """
        new, atoms, facts = {}, [], []
        for part in parts:
            if (atom := self._atom(part)) is None:
                facts.append(part)
                continue
            atoms.append(atom)
            for argument, sort in [pair for each in atom[1] for pair in names_in(*each)]:
                if argument.id not in store:
                    name = argument.id if argument.id != "_" else argument
                    new.setdefault(name, Value(new_name(argument.id), sort))
        store = store | new
        terms = []
        for name, arguments in atoms:
            first, *others = [self.term(node, store, sort) for node, sort in arguments]
            if name in self.records:
                terms.append(("pto", first, (name, *others)))
            else:
                terms.append(
                    (name, first, *others) if name in self.predicates else _cells(first, *others)
                )
        return new, heap(terms, [self.term(fact, store, BOOL) for fact in facts])

    def _atom(self, node):
        """The class or predicate, and each argument with its sort."""
        match node:
            case ast.BinOp(at, ast.RShift(), ast.Call(ast.Name(name), args)) if (
                name in self.records
            ):
                arguments, sorts = [at, *args], [name, *self.fields(name).values()]
            case ast.Call(ast.Name(name), arguments) if name in self.predicates:
                sorts = self.parameters(self.predicates[name]).values()
            case ast.Call(ast.Name(name), arguments) if name == CELLS:
                sorts = [ARRAY, MAP, INT, INT]
            case _:
                return None
        return name, paired(node, arguments, sorts)

    def term(self, node, store, sort):
        value = self.value(node, store, sort)
        if value.sort != sort:
            raise Fault(node, f"{ast.unparse(node)} has the wrong type")
        return value.term

    def value(self, node, store, expected=None):
        """`store` has the names, and those nodes that have been evaluated already."""

        def terms(nodes, sort):
            return [self.term(each, store, sort) for each in nodes]

        def collection(elements, sort, unit):
            units = [unit(element) for element in terms(elements, INT)]
            empty = ("as", f"{PREFIX[sort]}.empty", sort)
            whole = (
                (OPERATORS[ast.Add][sort], *units) if units[1:] else units[0] if units else empty
            )
            return Value(whole, sort)

        match node:
            case _ if node in store:
                return store[node]
            case ast.Name(name) if name in store:
                return store[name]
            case ast.Subscript(ast.Name("result"), ast.Constant()) if ast.unparse(node) in store:
                return store[ast.unparse(node)]
            case ast.Subscript(whole, index) if self.value(whole, store).sort == SEQ:
                return Value(("seq.nth", *terms([whole], SEQ), *terms([index], INT)), INT)
            case ast.Subscript(whole, index):
                return Value(("select", *terms([whole], MAP), *terms([index], INT)), INT)
            case ast.BinOp(whole, ast.BitOr(), ast.Dict([_], [_]) as change):
                entry = terms([*change.keys, *change.values], INT)
                return Value(("store", *terms([whole], MAP), *entry), MAP)
            case ast.Name(name):
                raise Fault(node, f"{name} has no value here")
            case ast.Constant(None) if self.records:
                sort = expected if expected in self.records else next(iter(self.records))
                return Value(("as", "nil", sort), sort)
            case ast.Constant(bool() | int() as constant):
                return Value(str(constant).lower(), BOOL if isinstance(constant, bool) else INT)
            case ast.List(elements):
                return collection(elements, SEQ, lambda element: ("seq.unit", element))
            case ast.Set(elements) | ast.Call(ast.Name("set"), [] as elements):
                return collection(elements, SET, lambda element: ("set.singleton", element))
            case ast.Call(ast.Name("bag"), elements):
                return collection(elements, BAG, lambda element: ("bag", element, "1"))
            case ast.UnaryOp(ast.Not() | ast.USub() as operator, operand):
                name, sort = ("not", BOOL) if isinstance(operator, ast.Not) else ("-", INT)
                return Value((name, *terms([operand], sort)), sort)
            case ast.BoolOp(operator, operands):
                return Value((type(operator).__name__.lower(), *terms(operands, BOOL)), BOOL)
            case ast.IfExp(test, then, otherwise):
                first, sort = self.value(then, store, expected)
                return Value(("ite", *terms([test], BOOL), first, *terms([otherwise], sort)), sort)
            case ast.BinOp(left, operator, right):
                return self._operation(left, operator, right, store)
            case ast.Compare(left, operators, rights):
                links = zip([left, *rights], operators, rights, strict=False)
                claims = [self._operation(*link, store).term for link in links]
                return Value(("and", *claims) if claims[1:] else claims[0], BOOL)
            case ast.Call(ast.Name("max"), [_, _] as operands):
                first, second = terms(operands, INT)
                return Value(("ite", ("<", first, second), second, first), INT)
            case ast.Call(ast.Name("reversed"), [_] as operands):
                return Value(("seq.rev", *terms(operands, SEQ)), SEQ)
            case ast.Call(ast.Name("len"), [operand]):
                term, sort = self.value(operand, store)
                if sort in PREFIX:
                    return Value(("seq.len" if sort == SEQ else f"{PREFIX[sort]}.card", term), INT)
            case ast.Call(ast.Name("all"), [ast.GeneratorExp(claim, loops)]):
                return self._for_all(claim, loops, store)
        raise Fault(node, f"{ast.unparse(node)} is not an expression of the language")

    def _for_all(self, claim, loops, store):
        elements, guards = [], []
        for loop in loops:
            elements.append(element := Value(new_name("e"), INT))
            store = store | {ast.unparse(loop.target): element}
            match loop.iter:
                case ast.Call(ast.Name("range"), [_, _] as ends):
                    low, high = (self.term(end, store, INT) for end in ends)
                    guards += [("<=", low, element.term), ("<", element.term, high)]
                case whole:
                    guards.append(self._operation(loop.target, ast.In(), whole, store).term)
            guards += [self.term(test, store, BOOL) for test in loop.ifs]
        body = ("=>", *guards, self.term(claim, store, BOOL))
        return Value(("forall", tuple(elements), body), BOOL)

    def _operation(self, left, operator, right, store):
        first, sort = self.value(left, store)
        match operator:
            case ast.Eq() | ast.NotEq():
                name = "=" if isinstance(operator, ast.Eq) else "distinct"
                return Value((name, first, self.term(right, store, sort)), BOOL)
            case ast.In() | ast.NotIn() if sort == INT:
                whole, kind = self.value(right, store)
                claim = (f"{PREFIX.get(kind)}.member", first, whole)
                claim = ("seq.contains", whole, ("seq.unit", first)) if kind == SEQ else claim
                if kind in PREFIX:
                    return Value(claim if isinstance(operator, ast.In) else ("not", claim), BOOL)
            case _ if name := OPERATORS.get(type(operator), {}).get(sort):
                term = (name, first, self.term(right, store, sort))
                return Value(term, BOOL if isinstance(operator, ast.cmpop) else sort)
        raise Fault(left, f"this operator does not apply to {ast.unparse(left)}")


def _cells(address, values, low, high):
    index = new_name("i")
    guard = ("and", ("<=", low, index), ("<", index, high))
    cell = ("pto", ("+", address, index), ("select", values, index))
    return "sep.forall", ((index, INT),), guard, cell


def paired(node, items, sorts):
    if len(items) != len(sorts):
        raise Fault(node, f"expected {len(sorts)} values, found {len(items)}")
    return list(zip(items, sorts, strict=True))
