"""Whether two problems are the same but for the identity and the names of their symbols."""

from slsolver.kernel.terms.symbols import BOOL, INT

_ASSOCIATIVE = ("and", "or", "sep", "+", "*")


def shape(problem, is_exact=True):
    """Equal for two problems just if they are isomorphic, with the same sharing of applications.

    Unless `is_exact`, it leaves out what a conversion may change: the list of recursive
    definitions, and an associative operator that has one operand.
    """
    table = _Table(is_exact)
    by_age = sorted(problem.constants, key=lambda constant: constant.rank)
    return {
        "heap": [(table.sort(key), table.sort(cell)) for key, cell in problem.heap.items()],
        "constants": [table.variable(each) for each in problem.constants],
        "ages": [table.variable(each) for each in by_age],
        "functions": [table.function(each) for each in problem.functions],
        "assertions": [table.term(each) for each in problem.assertions],
        "recursive": [table.function(each) for each in problem.recursive if is_exact],
        "rows": table.rows,
    }


class _Table:
    """Numbers each sort, variable, function and term when it is first met, and lists its parts."""

    def __init__(self, is_exact):
        self.rows = []
        self._numbers = {}
        self._is_exact = is_exact

    def _number(self, thing, describe):
        if thing not in self._numbers:
            self._numbers[thing] = len(self._numbers)
            self.rows.append((self._numbers[thing], *describe()))
        return self._numbers[thing]

    def sort(self, sort):
        def describe():
            fields = [[self.sort(of) for _, of in each.fields] for each in sort.constructors]
            is_own = sort.constructors or not sort.is_data
            return sort.kind, fields if is_own else [self.sort(each) for each in sort.params]

        return sort.name if sort in (BOOL, INT) else self._number(sort, describe)

    def variable(self, variable):
        return self._number(variable, lambda: (variable.is_nil, self.sort(variable.sort)))

    def function(self, function):
        def describe():
            params = [self.variable(param) for param in function.params]
            return params, self.sort(function.sort), function.body and self.term(function.body)

        return self._number(function, describe)

    def term(self, term):
        def describe():
            value = self._value(term.op, term.value)
            return term.op, self.sort(term.sort), value, [self.term(arg) for arg in term.args]

        if not self._is_exact and term.op in _ASSOCIATIVE and len(term.args) == 1:
            return self.term(term.args[0])
        return self._number(term, describe) if term.args else describe()

    def _value(self, op, value):
        if op == "var":
            return self.variable(value)
        if op in ("exists", "forall"):
            return [self.variable(each) for each in value]
        if op == "call":
            return self.function(value)
        if op in ("construct", "is", "select"):
            constructor, field = value if op == "select" else (value, None)
            datatype = constructor.sort
            return self.sort(datatype), datatype.constructors.index(constructor), field
        return value
