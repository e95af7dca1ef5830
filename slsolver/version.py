"""The version of slsolver."""

VERSION = "0.1.0"
