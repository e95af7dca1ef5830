"""Search for models and counter-models. The evaluator checks what it finds."""
