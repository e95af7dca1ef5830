"""Measurements of speed and robustness, each against a target: `python -m scripts.measure NAME`."""
