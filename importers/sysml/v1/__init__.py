"""Fault trees in SysML v1, drawn with the RAAML profile."""
