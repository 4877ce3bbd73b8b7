"""Reliability graphs with general gates (Shin and Seong), and their fault trees."""

from faultnet.importers.reliability_graph.lowering import lower
from faultnet.importers.reliability_graph.structure import Arc, Graph, NodeKind, Vertex

__all__ = ["Arc", "Graph", "NodeKind", "Vertex", "lower"]
