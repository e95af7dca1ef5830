"""Generalise, then keep what is inductive: make a goal strong enough to be its own hypothesis.

before   len(x, y, 400) * len(y, z, 600) & x != z |- len(x, z, 1000)
after    len(x, y, i) * len(y, z, j) & k = i + j |- len(x, z, k)

induction.py   when a goal is too specific, and its facts about locations
relations.py   the linear relations that all samples share, but for `tags.py`
guards.py      the facts about contents that an induction preserves (Houdini)
summaries.py   what a left side says of a right side's unknown data
contents.py    a goal without the contents that nothing asks about, or with nothing else
"""

from slsolver.prove.generalise.contents import drop_contents, without_heap
from slsolver.prove.generalise.induction import after_induction, before_induction

__all__ = ["after_induction", "before_induction", "drop_contents", "without_heap"]
