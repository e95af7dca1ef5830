"""What a query may need of a back end, which decides how one is set up for it."""

ELIMINATION = "linear quantifiers, which it can decide"
MATCHING = "other quantifiers, which it only instantiates"
NONLINEAR = "products of variables"
THEORIES = "sorts beyond the integers"
EVERYTHING = "all its theories, and all that it can do about quantifiers"
