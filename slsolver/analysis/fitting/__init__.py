"""Fitting: the relations and terms that a set of samples share."""
