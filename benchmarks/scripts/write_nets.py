"""Translates a model once, and writes its net in several formats."""

import argparse
import json
import sys

import faultnet

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("files", nargs="+")
parser.add_argument("--time", type=float)
parser.add_argument("--top")
parser.add_argument("--effort", type=int, default=1)
parser.add_argument("--keep", default="all")
parser.add_argument("--output", action="append")
given = parser.parse_args()

model = faultnet.load(given.files, top=given.top)
network = faultnet.translate(model, time=given.time, effort=given.effort, keep=given.keep)
for path in given.output:
    faultnet.save(network, path)
sys.stdout.write(json.dumps({"top": network.top, "nodes": len(network.nodes)}) + "\n")
