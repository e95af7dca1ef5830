from slsolver.analysis.matching.pairing import pairings as pairings  # TEMPORARY
