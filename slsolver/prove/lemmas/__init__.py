"""The sources of lemmas. Each maps a goal to conjectures: see `conjecture.py`."""
