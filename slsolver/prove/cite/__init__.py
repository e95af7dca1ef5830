"""Cite a hypothesis: replace left atoms by what an ancestor of the goal, or a lemma, makes of them.

ancestor   odd(a, b) |- ls(a, b)
before     x->{u} * u->{v} * odd(v, y) |- ls(x, y)
after      x->{u} * u->{v} * ls(v, y) |- ls(x, y)

vault.py        the hypotheses, and when citing one closes a well-founded cycle
instances.py    where one fits, and with what values
hypotheses.py   which to cite, and the split on an assumption that is not met
folding.py      the lemma that makes an ancestor fit
"""

from slsolver.prove.cite.folding import after_folding
from slsolver.prove.cite.hypotheses import before_unfolding, hypothesis

__all__ = ["after_folding", "before_unfolding", "hypothesis"]
