"""Symbolic execution, in the manner of Smallfoot (Berdine, Calcagno and O'Hearn).

A field access, a call and `del` each take a part of the heap, and the solver says what is left.
Nothing here folds or unfolds a predicate, or knows a lemma.
"""

import ast
from dataclasses import replace

from formulas import exists, substitute
from language import ARRAY, BOOL, INT, Fault, Value, annotations, new_name, paired


class Execution:
    """One run of a procedure. `contract_of` gives the contract of a procedure that it calls."""

    def __init__(self, program, heaps, contract_of):
        self._program = program
        self._heaps = heaps
        self._contract_of = contract_of
        self._on_return = None
        self._sorts = ()
        self._breaks = []  # for each loop around, the states that leave it early

    def run(self, procedure, states, on_return):
        """Calls `on_return` with the statement, the state and the terms of each way to return."""
        self._on_return, self._sorts = on_return, self._program.results(procedure).values()
        end = ast.Return(None, lineno=procedure.end_lineno)
        self._block([*procedure.body, end], states)

    def _block(self, statements, states):
        for statement in statements:
            states = [after for state in states for after in self._step(statement, state)]
        return states

    def _step(self, statement, state):
        program = self._program
        match statement:
            case ast.Pass() | ast.Expr(ast.Call(ast.Name("requires" | "ensures"))):
                return [state]
            case ast.Expr(ast.Call() as call):
                return self._evaluate([call], state)
            case ast.Assign([ast.Name(name)], source):
                sort = state.store[name].sort if name in state.store else None
                states = self._evaluate([source], state)
                return [s.storing({name: program.value(source, s.store, sort)}) for s in states]
            case ast.Assign([ast.Tuple(targets)], ast.Call() as call):
                states = self._evaluate([call], state)
                names = [ast.unparse(target) for target in targets]
                return [
                    s.storing(dict(paired(call, names, s.store[call, "results"]))) for s in states
                ]
            case ast.Assign([ast.Attribute(owner) as target], source):
                states = self._evaluate([source, owner], state)
                return [
                    after for before in states for after in self._access(target, before, source)
                ]
            case ast.Assign([ast.Subscript(array, index) as target], source):
                states = self._evaluate([source, array, index], state)
                return [after for s in states for after in self._element(target, s, source)]
            case ast.Assert(test):
                holds, fails = self._branch(test, [state])
                for each in fails:
                    self._heaps.check(statement, each, "false", "the assertion may fail")
                return holds
            case ast.Break() if self._breaks:
                self._breaks[-1].append(state)
                return []
            case ast.Delete([owner]):
                states = self._evaluate([owner], state)
                return [rest for before in states for rest, *_ in self._take_cell(owner, before)]
            case ast.If(test, then, otherwise):
                taken, skipped = self._branch(test, [state])
                return self._block(then, taken) + self._block(otherwise, skipped)
            case ast.While(test, [first, *body], []) if annotations([first], "invariant"):
                return self._loop(statement, first.value, test, body, state)
            case ast.While():
                raise Fault(statement, "a loop must start with invariant(...), and has no else")
            case ast.Return(source):
                sources = source.elts if isinstance(source, ast.Tuple) else [source] * bool(source)
                for final in self._evaluate(sources, state):
                    pairs = paired(statement, sources, self._sorts)
                    self._on_return(
                        statement, final, [program.term(n, final.store, s) for n, s in pairs]
                    )
                return []
        raise Fault(statement, "this statement is not part of the language")

    def _loop(self, loop, invariant, test, body, state):
        """The invariant describes the whole heap. Facts about values stay true without it."""
        if state.required is not None:
            raise Fault(loop, "a procedure with a loop needs a precondition")
        known = [name for name in state.store if isinstance(name, str)]

        def formula(state):
            store = {name: state.store[name] for name in known}
            new, claim = self._program.assertion(invariant.args, store)
            return exists(dict(new.values()), claim)

        self._heaps.check(invariant, state, formula(state), "the invariant may fail on entry")
        names = [node for node in ast.walk(loop) if isinstance(node, ast.Name)]
        changed = [
            node.id for node in names if isinstance(node.ctx, ast.Store) and node.id in known
        ]
        unknown = {name: self._heaps.constant(name, state.store[name].sort) for name in changed}
        anywhere = replace(state.storing(unknown), atoms=())
        entered, left = self._branch(test, self._heaps.assume(anywhere, formula(anywhere)))
        self._breaks.append([])
        for after in self._block(body, entered):
            self._heaps.check(invariant, after, formula(after), "the body may break the invariant")
        return left + self._breaks.pop()

    def _branch(self, test, states):
        """The states in which the test is true, and those in which it is false."""
        match test:
            case ast.BoolOp(operator, operands):
                decided = []
                for operand in operands:
                    true, false = self._branch(operand, states)
                    states, others = (
                        (true, false) if isinstance(operator, ast.And) else (false, true)
                    )
                    decided += others
                return (states, decided) if isinstance(operator, ast.And) else (decided, states)
        true, false = [], []
        for state in [after for before in states for after in self._evaluate([test], before)]:
            condition = self._program.term(test, state.store, BOOL)
            true.append(state.knowing(condition))
            false.append(state.knowing(("not", condition)))
        return true, false

    def _evaluate(self, nodes, state):
        """The states after the nodes' reads, allocations and calls, whose values are stored."""
        states = [state]
        for node in [node for node in nodes if not isinstance(node, ast.GeneratorExp)]:
            inner = list(ast.iter_child_nodes(node))
            states = [after for before in states for after in self._evaluate(inner, before)]
            states = [after for before in states for after in self._effect(node, before)]
        return states

    def _effect(self, node, state):
        program = self._program
        match node:
            case ast.Attribute():
                return self._access(node, state)
            case ast.Subscript(array) if program.value(array, state.store).sort == ARRAY:
                return self._element(node, state)
            case ast.Call(ast.Name(name), arguments) if name in program.records:
                pairs = paired(node, arguments, program.fields(name).values())
                fields = [program.term(argument, state.store, sort) for argument, sort in pairs]
                address = self._heaps.constant("new", name)
                return self._heaps.assume(
                    state.storing({node: address}), ("pto", address.term, (name, *fields))
                )
            case ast.Call(ast.Name(name)) if name in program.procedures:
                return self._call(node, state, self._contract_of(program.procedures[name]))
        return [state]

    def _take_cell(self, owner, state):
        """In each case: the state without the cell, its address, its class and its fields."""
        address, record = self._program.value(owner, state.store)
        if record not in self._program.records:
            raise Fault(owner, f"{ast.unparse(owner)} is not an object")
        fields = self._program.fields(record)
        variables = {new_name(name): sort for name, sort in fields.items()}
        cell = ("pto", address, (record, *variables))
        complaint = f"{ast.unparse(owner)} may not be allocated"
        for rest, values in self._heaps.take(owner, state, variables, cell, complaint):
            contents = map(Value, values.values(), fields.values())
            yield rest, address, record, dict(zip(fields, contents, strict=True))

    def _access(self, node, state, source=None):
        """Read the field, or else write `source` to it."""
        states = []
        for rest, address, record, fields in self._take_cell(node.value, state):
            if node.attr not in fields:
                raise Fault(node, f"{record} has no field {node.attr}")
            if source is not None:
                sort = fields[node.attr].sort
                fields[node.attr] = Value(self._program.term(source, state.store, sort), sort)
            cell = ("pto", address, (record, *[value.term for value in fields.values()]))
            states += self._heaps.assume(rest.storing({node: fields[node.attr]}), cell)
        return states

    def _element(self, node, state, source=None):
        """Read the array's element, or else write `source` to it."""
        term, old = self._program.term, new_name("element")
        address = ("+", term(node.value, state.store, ARRAY), term(node.slice, state.store, INT))
        complaint, states = f"{ast.unparse(node)} may be out of bounds", []
        for rest, values in self._heaps.take(
            node, state, {old: INT}, ("pto", address, old), complaint
        ):
            value = Value(values[old] if source is None else term(source, state.store, INT), INT)
            states += self._heaps.assume(rest.storing({node: value}), ("pto", address, value.term))
        return states

    def _call(self, node, state, contract):
        pairs = paired(node, node.args, contract.parameters)
        names = {value.term: self._program.term(n, state.store, value.sort) for n, value in pairs}
        names |= {name: new_name(name) for name in contract.logical}
        variables = {names[name]: sort for name, sort in contract.logical.items()}
        needed = substitute(contract.requires, names)
        complaint = f"the precondition of {node.func.id} may fail"
        states = []
        for rest, values in self._heaps.take(node, state, variables, needed, complaint):
            results = [self._heaps.constant(node.func.id, sort) for _, sort in contract.results]
            given = {old.term: new.term for old, new in zip(contract.results, results, strict=True)}
            after = substitute(
                contract.ensures, {n: substitute(v, values) for n, v in names.items()} | given
            )
            stored = {(node, "results"): results} | (
                {node: results[0]} if len(results) == 1 else {}
            )
            states += self._heaps.assume(rest.storing(stored), after)
        return states
