"""What the evaluator should try first. None of it is trusted.

A hint is a key to sort by, or a value or a measure that the evaluator checks. A bad one costs time
or gives "could not tell", and never changes a verdict.
"""
