"""The theories, one in each file. `theory.py` says what a theory is, and `table.py` lists them."""
