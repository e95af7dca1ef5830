"""The functions on reals, bit-vectors and strings that the infix notation has no sign for.

Each has its SMT-LIB name, with `_` for a dot, and takes any indices last:

    bvadd(a, b)    zero_extend(a, 8)    bvextract(a, 7, 0)    str_to_int(s)    to_real(n)
"""

from slsolver.kernel.terms.operators import NATIVE_OPERATORS, OPERATORS

_RENAMED = {"bv.extract": "bvextract"}  # as `extract` is for sequences and strings
NAMES = {
    op: _RENAMED.get(op) or OPERATORS[op].spelling.replace(".", "_") for op in NATIVE_OPERATORS
}
NAMED = {name: OPERATORS[op] for op, name in NAMES.items() if name.isidentifier() and name != "abs"}
