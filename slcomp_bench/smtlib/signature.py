"""What a script declares, defines and asserts."""

from dataclasses import dataclass, field

from slcomp_bench.smtlib.sexpr import Expr, Place, Script


@dataclass
class Definition:
    params: list[Expr]  # pairs of a name and a sort
    body: Expr
    place: Place  # of the body in the script


@dataclass
class Constructor:
    sort: str
    fields: list[Expr]  # pairs of a selector and a sort


@dataclass
class Signature:
    sorts: list[str] = field(default_factory=list)
    constructors: dict[str, Constructor] = field(default_factory=dict)
    heap: dict[str, str] = field(default_factory=dict)
    constants: dict[str, Expr] = field(default_factory=dict)
    functions: list[str] = field(default_factory=list)  # uninterpreted
    definitions: dict[str, Definition] = field(default_factory=dict)
    assertions: dict[Place, Expr] = field(default_factory=dict)

    def names(self) -> list[str]:
        names = [*self.sorts, *self.constants, *self.functions, *self.definitions]
        for name, constructor in self.constructors.items():
            names += [name, constructor.sort, *(selector for selector, _ in constructor.fields)]
        return list(dict.fromkeys(names))


def signature_of(script: Script) -> Signature:
    found = Signature()

    def datatype(sort: str, constructors: list[Expr]) -> None:
        for name, *fields in constructors:
            found.constructors[name] = Constructor(sort, fields)

    for index, command in enumerate(script):
        match command:
            case ["declare-sort", name, *_]:
                found.sorts.append(name)
            case ["declare-datatype", sort, constructors]:
                datatype(sort, constructors)
            case ["declare-datatypes", sorts, bodies]:
                for (sort, _), constructors in zip(sorts, bodies, strict=True):
                    datatype(sort, constructors)
            case ["declare-heap", *pairs]:
                found.heap.update(pairs)
            case ["declare-const", name, sort] | ["declare-fun", name, [], sort]:
                found.constants[name] = sort
            case ["declare-fun", name, _, _]:
                found.functions.append(name)
            case ["define-fun" | "define-fun-rec", name, params, _, body]:
                found.definitions[name] = Definition(params, body, (index, 4))
            case ["define-funs-rec", headers, bodies]:
                for k, ((name, params, _), body) in enumerate(zip(headers, bodies, strict=True)):
                    found.definitions[name] = Definition(params, body, (index, 2, k))
            case ["assert", formula]:
                found.assertions[index, 1] = formula
    return found
