"""From a problem to sequents: each model of the problem is a counter-model of one of them.

`layout` holds values in variables, `pure` translates terms, and `heaps` and `connectives` are the
two ways to translate the rest. Each has one clause for each operator.
"""
