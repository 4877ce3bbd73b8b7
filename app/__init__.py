"""Translate fault trees into Bayesian networks, and check the result."""
