"""Runs separation logic solvers as processes on the SL-COMP problems, and compares them."""
