from slsolver.logic.walks import with_definitions as with_definitions  # TEMPORARY file
