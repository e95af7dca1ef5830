"""The steps that the search may try on a goal, a file for each family. `order.py` ranks them."""
