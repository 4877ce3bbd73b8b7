"""Loads and solves a written net with pyAgrum alone: solve_file.py FILE TOP BYTES."""

import sys

import pyagrum
from stock import fits, solve

path, top, memory = sys.argv[1:]
net = pyagrum.loadBN(path)
sizes = [net.variable(node).domainSize() for node in range(net.size())]
if fits(pyagrum.JunctionTreeGenerator().junctionTree(net), sizes, int(memory)):
    solve(net, top)
