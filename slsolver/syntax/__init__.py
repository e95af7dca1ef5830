"""Readers and printers of the input dialects."""
