"""Queries about pure formulas: union-find and linear elimination first, pySMT for the rest."""
