"""Running solvers as processes, on this machine or on a cluster."""
