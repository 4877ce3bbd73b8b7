"""The checks that hold for every format. They log errors rather than raise, to report them all."""

from faultnet.model.validation.definitions import check_definitions
from faultnet.model.validation.meaning import check_meaning
from faultnet.model.validation.references import check_references

__all__ = ["check_definitions", "check_meaning", "check_references"]
