"""What a script declares, defines and asserts."""

from dataclasses import dataclass, field

from slcomp_bench.smtlib.sexpr import Expr, Place, Script, atoms

_SPATIAL = ("pto", "sep", "wand", "emp", "sep.emp")


@dataclass
class Definition:
    params: list[Expr]  # pairs of a name and a sort
    sort: Expr
    body: Expr
    place: Place  # of the body in the script


@dataclass
class Constructor:
    sort: str
    fields: list[Expr]  # pairs of a selector and a sort
    parameters: list[str]  # of the sort


@dataclass
class Signature:
    sorts: list[str] = field(default_factory=list)
    constructors: dict[str, Constructor] = field(default_factory=dict)
    heap: dict[str, str] = field(default_factory=dict)
    constants: dict[str, Expr] = field(default_factory=dict)
    functions: dict[str, Expr] = field(default_factory=dict)  # uninterpreted: [domain, range]
    definitions: dict[str, Definition] = field(default_factory=dict)
    assertions: dict[Place, Expr] = field(default_factory=dict)

    def names(self) -> list[str]:
        names = [*self.sorts, *self.constants, *self.functions, *self.definitions]
        for name, constructor in self.constructors.items():
            names += [name, constructor.sort, *(selector for selector, _ in constructor.fields)]
        return list(dict.fromkeys(names))

    def is_spatial(self, formula: Expr) -> bool:
        """Whether it speaks of the heap, itself or through a definition."""
        pending, seen = [formula], set[str]()
        for term in pending:
            names = atoms(term).keys() - seen
            if not names.isdisjoint(_SPATIAL):
                return True
            seen |= names
            pending += [self.definitions[name].body for name in names & self.definitions.keys()]
        return False


def signature_of(script: Script) -> Signature:
    found = Signature()

    def datatype(sort: str, constructors: list[Expr]) -> None:
        parameters = []
        if constructors[:1] == ["par"]:
            _, parameters, constructors = constructors
        for name, *fields in ([it] if isinstance(it, str) else it for it in constructors):
            found.constructors[name] = Constructor(sort, fields, parameters)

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
            case ["declare-fun", name, domain, sort]:
                found.functions[name] = [domain, sort]
            case ["define-fun" | "define-fun-rec", name, params, sort, body]:
                found.definitions[name] = Definition(params, sort, body, (index, 4))
            case ["define-funs-rec", headers, bodies]:
                for k, ((name, params, of), body) in enumerate(zip(headers, bodies, strict=True)):
                    found.definitions[name] = Definition(params, of, body, (index, 2, k))
            case ["assert", formula]:
                found.assertions[index, 1] = formula
    return found
