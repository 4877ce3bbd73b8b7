"""Solving two-slice nets, and reading them back from files."""

from faultnet.analysis.two_slice.reading import fold_slices, read_two_slice
from faultnet.analysis.two_slice.sampling import sample_after
from faultnet.analysis.two_slice.solving import marginals_after

__all__ = ["fold_slices", "marginals_after", "read_two_slice", "sample_after"]
