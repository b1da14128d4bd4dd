"""Telling whether stored evaluations still hold: digests of code, and fresh calls."""
