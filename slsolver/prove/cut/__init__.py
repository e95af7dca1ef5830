"""Cut by a template, then fit: prove a piece of the goal as a lemma, and then the rest.

    before   ls(x, y, n) * tree(t) |- exists z, m. ls(x, z, m) * z->{y} * ...
    piece    ls(x, y, n) & x != y |- exists z, m. ls(x, z, m) * z->{y} & m = n - 1
    after    ls(x, z, n - 1) * z->{y} * tree(t) |- exists z, m. ls(x, z, m) * z->{y} * ...

A template is a few atoms with unknown arguments. A sample of the left side gives their locations,
and `generalise/summaries.py` fits their data.

    File           The template is
    parts.py       each right atom, of the left atoms that `grouping.py` finds for it
    templates.py   right predicates that one left atom is made of
    halving.py     the right atom, from the middle of a long chain
    addresses.py   the right atom, between addresses (`intervals.py`) where left ones are cut
                   and joined (`blocks.py`)
"""

from slsolver.prove.cut.addresses import at_addresses
from slsolver.prove.cut.halving import in_half
from slsolver.prove.cut.parts import at_guessed_roots, into_parts, one_part
from slsolver.prove.cut.templates import by_template

__all__ = ["at_addresses", "at_guessed_roots", "by_template", "in_half", "into_parts", "one_part"]
