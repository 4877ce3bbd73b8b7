"""SysML v2 text, RAAML in XMI and Gaphor files, which docs/formats/sysml.md describes."""
