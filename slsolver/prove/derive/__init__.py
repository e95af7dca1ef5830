"""Derive a predicate: put in place of an atom a new predicate, which unfolds as the goal needs.

before   ls(x, y) & x != y |- exists t. ls(x, t) * t->{y}
derive   sl(a, b) := a = b or exists c. c->{b} * sl(a, c)
after    sl(x, y) & x != y |- exists t. ls(x, t) * t->{y}

reversal.py        the predicate read from its other end
linearisation.py   one that joins instances of itself, as one that takes a cell at each step
product.py         one that also carries the data that a right predicate computes
construction.py    the proofs that hold by the way in which these are made
"""

from slsolver.prove.derive.linearisation import linear_form
from slsolver.prove.derive.product import with_right_data
from slsolver.prove.derive.reversal import from_other_end

__all__ = ["from_other_end", "linear_form", "with_right_data"]
