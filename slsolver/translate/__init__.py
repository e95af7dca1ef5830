"""From assertions and definitions to sequents."""
