"""A small verifier for list programs: `python verify.py [FILE]`, by default lists.prog.

It executes each function symbolically, in the manner of Smallfoot (Berdine, Calcagno and O'Hearn),
and leaves every question about heaps to slsolver. It exits with 1 if a function is not verified.
"""

import argparse
import ast
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from pipe import Solver

NIL = "(as nil Loc)"
PRELUDE = (
    "(declare-sort Loc 0)",
    "(declare-heap (Loc Loc))",
    """(define-fun-rec ls ((a Loc) (b Loc)) Bool
         (or (and (= a b) (_ emp Loc Loc))
             (exists ((u Loc)) (and (distinct a b) (sep (pto a u) (ls u b))))))""",
)


class NotVerified(Exception):
    def __init__(self, node, complaint):
        super().__init__(f"line {node.lineno}: {complaint}")


@dataclass(frozen=True)
class State:
    """`store` maps program variables to constants. An atom is ("pto" or "ls", from, to)."""

    store: dict
    atoms: tuple = ()
    facts: tuple = ()


def heap_formula(atoms):
    return f"(sep (_ emp Loc Loc) {' '.join('({} {} {})'.format(*atom) for atom in atoms)})"


class Verifier:
    def __init__(self, solver):
        self.solver = solver
        self.constants = 0
        for command in PRELUDE:
            solver.ask(command)

    def fresh(self):
        self.constants += 1
        self.solver.ask(f"(declare-const v{self.constants} Loc)")
        return f"v{self.constants}"

    def doubt(self, state, claim):
        """None if the state entails the claim, and otherwise the evidence against it."""
        ask = self.solver.ask
        ask("(push 1)")
        for formula in (heap_formula(state.atoms), *state.facts, f"(not {claim})"):
            ask(f"(assert {formula})")
        verdict = ask("(check-sat)")
        evidence = self.counter_model(state) if verdict == "sat" else "the solver cannot tell"
        ask("(pop 1)")
        return None if verdict == "unsat" else evidence

    def counter_model(self, state):
        pairs = self.solver.ask(f"(get-value ({NIL} {' '.join(state.store.values())}))")
        nil, *values = [value for _, value in pairs]
        self.solver.ask("(get-model)")
        heap = self.solver.read()[1]  # the heap follows the constants
        cells = heap[1:] if heap[0] == "sep" else [heap] if heap[0] == "pto" else []

        def show(value):
            return "None" if value == nil else value[1].replace("Loc_", "")

        stack = [f"{name} = {show(value)}" for name, value in zip(state.store, values, strict=True)]
        links = [f"{show(source)}.next = {show(target)}" for _, source, target in cells]
        return f"variables: {', '.join(stack)}\n  heap: {', '.join(links) or 'empty'}"

    def require(self, node, state, claim, complaint):
        if evidence := self.doubt(state, claim):
            raise NotVerified(node, f"{complaint}\n  {evidence}")

    def value(self, node, state):
        match node:
            case ast.Constant(None):
                return NIL
            case ast.Name(name) if name in state.store:
                return state.store[name]
        raise NotVerified(node, f"{ast.unparse(node)} is neither None nor an assigned variable")

    def test(self, node, state):
        match node:
            case ast.Compare(left, [ast.Eq() | ast.NotEq() as relation], [right]):
                operator = "=" if isinstance(relation, ast.Eq) else "distinct"
                return f"({operator} {self.value(left, state)} {self.value(right, state)})"
        raise NotVerified(node, "a condition is a == b or a != b")

    def atoms(self, node, state):
        match node:
            case ast.BinOp(left, ast.Mult(), right):
                return self.atoms(left, state) + self.atoms(right, state)
            case ast.Call(ast.Name("ls" | "cell" as kind), [source, target]):
                head = "ls" if kind == "ls" else "pto"
                return ((head, self.value(source, state), self.value(target, state)),)
        raise NotVerified(node, "a heap is made of ls(a, b), cell(a, b) and *")

    def annotation(self, statement, name, state):
        match statement:
            case ast.Expr(ast.Call(ast.Name(found), [heap])) if found == name:
                return self.atoms(heap, state)
        raise NotVerified(statement, f"expected {name}(...)")

    def establish(self, statement, name, states, complaint):
        for state in states:
            claim = heap_formula(self.annotation(statement, name, state))
            self.require(statement, state, claim, complaint)

    def open_cell(self, node, state):
        """The state without the cell at `node`, then that cell's address and its next field."""
        address = self.value(node, state)
        for index, (head, source, target) in enumerate(state.atoms):
            inhabited = "true" if head == "pto" else f"(distinct {source} {target})"
            if not self.doubt(state, f"(and (= {address} {source}) {inhabited})"):
                others = state.atoms[:index] + state.atoms[index + 1 :]
                if head == "pto":
                    return replace(state, atoms=others), address, target
                successor = self.fresh()
                atoms = (*others, ("ls", successor, target))
                return State(state.store, atoms, (*state.facts, inhabited)), address, successor
        allocated = f"(exists ((u Loc)) (sep (pto {address} u) true))"
        self.require(node, state, allocated, f"{ast.unparse(node)} may not be allocated")
        raise NotVerified(node, f"{ast.unparse(node)} is not at the start of a known part")

    def branch(self, state, condition):
        state = replace(state, facts=(*state.facts, condition))
        return [state] if self.doubt(state, "false") else []

    def run(self, statements, states):
        for statement in statements:
            states = [after for state in states for after in self.step(statement, state)]
        return states

    def step(self, statement, state):
        match statement:
            case ast.Assign([ast.Name(name)], ast.Attribute(owner, "next")):
                rest, address, successor = self.open_cell(owner, state)
                atoms = (*rest.atoms, ("pto", address, successor))
                return [State({**state.store, name: successor}, atoms, rest.facts)]
            case ast.Assign([ast.Attribute(owner, "next")], source):
                rest, address, _ = self.open_cell(owner, state)
                cell = ("pto", address, self.value(source, state))
                return [replace(rest, atoms=(*rest.atoms, cell))]
            case ast.Assign([ast.Name(name)], source):
                return [replace(state, store={**state.store, name: self.value(source, state)})]
            case ast.If(test, then, otherwise):
                condition = self.test(test, state)
                taken = self.run(then, self.branch(state, condition))
                return taken + self.run(otherwise, self.branch(state, f"(not {condition})"))
            case ast.While(test, [invariant, *body], []):
                self.establish(invariant, "invariant", [state], "the invariant may fail on entry")
                anywhere = State({name: self.fresh() for name in state.store})
                anywhere = replace(
                    anywhere, atoms=self.annotation(invariant, "invariant", anywhere)
                )
                condition = self.test(test, anywhere)
                after = self.run(body, self.branch(anywhere, condition))
                self.establish(invariant, "invariant", after, "the body may break the invariant")
                return self.branch(anywhere, f"(not {condition})")
        raise NotVerified(statement, "this statement is not part of the language")

    def verify(self, function):
        state = State({parameter.arg: self.fresh() for parameter in function.args.args})
        state = replace(state, atoms=self.annotation(function.body[0], "requires", state))
        states = self.run(function.body[1:-1], [state])
        self.establish(function.body[-1], "ensures", states, "the postcondition may fail")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(__file__).with_name("lists.prog")
    parser.add_argument("file", nargs="?", type=Path, default=default, metavar="FILE")
    path = parser.parse_args().file
    try:
        module = ast.parse(path.read_bytes(), path.name)
    except (OSError, SyntaxError) as error:
        return str(error)
    failed = False
    with Solver() as solver:
        verifier = Verifier(solver)
        for function in module.body:
            if not isinstance(function, ast.FunctionDef):
                return f"{path.name}:{function.lineno}: expected a function"
            try:
                verifier.verify(function)
                print(f"{function.name}: verified")
            except NotVerified as fault:
                print(f"{function.name}: {fault}")
                failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
