"""Exact nets: a group as a node over its Markov states, with its members as children of it.

Each function adds a node for every member of the group, or raises LimitError and adds nothing.
"""

from faultnet.translators.exact.flat import add_exact_group
from faultnet.translators.exact.two_slice import add_exact_group_2tbn

__all__ = ["add_exact_group", "add_exact_group_2tbn"]
