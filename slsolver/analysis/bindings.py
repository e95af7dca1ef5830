from slsolver.analysis.matching.bindings import Bindings, Slot, Stack  # TEMPORARY

__all__ = ["Bindings", "Slot", "Stack"]  # TEMPORARY
