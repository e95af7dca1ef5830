"""Whether a constraint is well formed. The theories are right only on those that are."""

from __future__ import annotations

from slsolver.logic.expressions import BINDERS, Apply, subexpressions, variables_of
from slsolver.logic.symbols import ARRAY, BAG, BOOL, INT, SEQUENCE, SET, Constructor, Sort, Var

# The sorts of the operands and then of the result: Bool, Int, any one sort T, a collection C with
# elements E, or an array C from K to E. A star repeats the letter before it.
_SIGNATURES = {
    "B": "true false",
    "BB": "not",
    "BB*B": "and or",
    "TTB": "=",
    "TTT*B": "distinct",
    "BTTT": "ite",
    "II*I": "+ - *",
    "II": "abs",
    "III": "div mod",
    "IIB": "<= <",
    "C": "set.empty bag.empty seq.empty",
    "EC": "set.singleton seq.unit array.const",
    "EIC": "bag.make",
    "CC": "seq.rev",
    "CCC": "set.union set.inter set.minus seq.++ "
    "bag.union_disjoint bag.union_max bag.inter_min bag.difference_subtract",
    "ECB": "set.member bag.member",
    "ECI": "bag.count",
    "CCB": "set.subset bag.subbag seq.contains",
    "CI": "set.card bag.card seq.len",
    "CIE": "seq.nth",
    "CIIC": "seq.extract",
    "CICC": "seq.update",
    "CKE": "array.select",
    "CKEC": "array.store",
}
_LETTERS = {op: letters for letters, ops in _SIGNATURES.items() for op in ops.split()}
_KINDS = {"set": SET, "bag": BAG, "seq": SEQUENCE, "array": ARRAY}


def is_well_sorted(formula: Apply) -> bool:
    """The bodies of the functions that it calls are checked too."""
    terms = subexpressions([formula], into_definitions=True)
    return formula.sort is BOOL and all(isinstance(t, Var) or _fits(t) for t in terms)


def _fits(term: Apply) -> bool:
    op, value, sorts = term.op, term.value, [*[arg.sort for arg in term.args], term.sort]
    if op in _LETTERS:
        return value is None and _has_signature(op, sorts)
    if op == "int":
        return sorts == [INT] and type(value) is int
    if op in BINDERS:
        return sorts == [BOOL, BOOL] and _are_binders(value)
    if op == "call":
        return sorts == [*[p.sort for p in value.params], value.sort] and _is_closed(term)
    constructor = value[0] if op == "select" else value
    if not isinstance(constructor, Constructor) or constructor not in constructor.sort.constructors:
        return False
    fields = [field for _, field in constructor.fields]
    if op == "select":
        return 0 <= value[1] < len(fields) and sorts == [constructor.sort, fields[value[1]]]
    return sorts == {"construct": [*fields, constructor.sort], "is": [constructor.sort, BOOL]}.get(
        op
    )


def _has_signature(op: str, sorts: list[Sort]) -> bool:
    before, star, after = _LETTERS[op].partition("*")
    letters = (
        before[:-1] + before[-1] * (len(sorts) - len(before + after) + 1) + after
        if star
        else before
    )
    if len(letters) != len(sorts):
        return False
    meaning = {**dict(zip(letters, sorts, strict=True)), "B": BOOL, "I": INT}
    if "C" in meaning:
        if meaning["C"].kind != _KINDS[op.partition(".")[0]]:
            return False
        meaning.update(K=meaning["C"].params[0], E=meaning["C"].params[-1])
    return [meaning[letter] for letter in letters] == sorts


def _are_binders(variables: tuple[Var, ...]) -> bool:
    return len(set(variables)) == len(variables) and not any(v.is_nil for v in variables)


def _is_closed(call: Apply) -> bool:
    function = call.value
    if function.body is None:
        return True
    is_closed = all(v.is_nil or v in function.params for v in variables_of(function.body))
    return is_closed and function.body.sort is function.sort and _are_binders(function.params)
