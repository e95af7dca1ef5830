"""The matcher: the ways in which a wanted heap describes some of the given atoms.

There is one search, in `search.py`. Each job tells it only what to try first.

    Job           Given                       Wanted calls are        Gives
    pairings      any atoms                   paired                  a substitution
    Matcher       the cells of a sample       unfolded                a condition, and leftovers
    Subtraction   any atoms, and their facts  paired, or unfolded     those, and missing atoms

Nothing here is trusted. A wrong match leads at worst to a proof or a model that the kernel rejects.
"""

from slsolver.analysis.matching.cells import GaveUp, Matcher
from slsolver.analysis.matching.pairing import pairings
from slsolver.analysis.matching.search import Match

__all__ = ["GaveUp", "Match", "Matcher", "pairings"]
