"""Benchmarks and checks for developers. Run each from the root: `python -m scripts.NAME`."""
