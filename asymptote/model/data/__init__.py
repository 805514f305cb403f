"""Measured networks and degree data, from files and from Python objects."""

from asymptote.model.data.degrees import read_degrees
from asymptote.model.data.graph import Graph
from asymptote.model.data.histogram import Histogram, histogram_of
from asymptote.model.data.network import read_network
from asymptote.model.data.objects import graph_of

__all__ = ["Graph", "Histogram", "graph_of", "histogram_of", "read_degrees", "read_network"]
