"""Solving networks, the reference solvers and the check."""
