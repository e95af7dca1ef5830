"""What is reasoned about: sorts, terms and their values, pure formulas, heaps and sequents."""
