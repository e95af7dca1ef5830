"""SMT-LIB formulas as nested tuples, and the way back to the notation of programs."""

EMP = "sep.emp"
INFIX = {
    **{operator: operator for operator in ("+", "-", "*", "<", "<=", "or")},
    **{"=": "==", "distinct": "!=", "set.member": "in", "bag.member": "in", "set.minus": "-"},
    **dict.fromkeys(("seq.++", "set.union", "bag.union_disjoint"), "+"),
    "and": "and",
}


def heap(atoms, facts=()):
    """A pure formula holds of any heap, so `emp` has to be said."""
    return ("and", ("sep", EMP, *atoms), *facts)


def exists(variables, body):
    return ("exists", tuple(variables.items()), body) if variables else body


def words(tree):
    return [tree] if isinstance(tree, str) else [word for part in tree for word in words(part)]


def substitute(tree, values):
    """No two binders share a name with a constant, so nothing is captured."""
    if isinstance(tree, str):
        return values.get(tree, tree)
    return tuple(substitute(part, values) for part in tree)


def show(tree):
    match tree:
        case str():
            return {"true": "True", "false": "False"}.get(tree, tree)
        case ("as", "nil" | "sep.nil", _):
            return "None"
        case ("as", "seq.empty" | "set.empty" | "bag.empty" as empty, _):
            return {"seq": "[]", "set": "set()", "bag": "bag()"}[empty[:3]]
        case ("as", element, _):
            return element
        case ("pto", address, str() | ("-", _) as number):
            return f"{show(address)} >> {show(number)}"
        case (("as", "const", _), default):
            return f"{{...: {show(default)}}}"
        case ("store", whole, index, value):
            return f"{show(whole)} | {{{show(index)}: {show(value)}}}"
        case ("pto", address, (kind, *fields)):
            return f"{show(address)} >> {kind}({', '.join(map(show, fields))})"
        case ("seq.unit", element):
            return f"[{show(element)}]"
        case ("set.singleton", element):
            return f"{{{show(element)}}}"
        case ("bag", element, count):
            return f"bag({show(element)})" + ("" if count == "1" else f" * {count}")
        case ("not" | "-" as operator, operand):
            return f"{'not ' if operator == 'not' else '-'}{_operand(operand)}"
        case (operator, *operands) if operator in INFIX:
            return f" {INFIX[operator]} ".join(map(_operand, operands))
        case (name, *arguments):
            return f"{show(name)}({', '.join(map(show, arguments))})"


def _operand(tree):
    is_compound = not isinstance(tree, str) and tree[0] in INFIX and len(tree) > 2
    return f"({show(tree)})" if is_compound else show(tree)
