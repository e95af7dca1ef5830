"""Sorts, terms, symbolic heaps and sequents: the immutable vocabulary of every other part."""
