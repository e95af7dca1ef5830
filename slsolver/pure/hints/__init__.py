"""What the evaluator should try first. None of it is trusted: see `kernel/hints.py`."""
