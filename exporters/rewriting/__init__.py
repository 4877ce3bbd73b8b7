"""Exact rewrites of a model, for the tree formats that lack some of its constructs.

Each pass rewrites what it can and leaves the rest, which the writer then refuses by name.
"""
