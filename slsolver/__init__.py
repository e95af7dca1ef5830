"""An SMT-LIB solver for separation logic."""
