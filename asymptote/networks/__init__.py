"""Measured networks and degree data, from files and from Python objects."""

from asymptote.networks.degree_files import read_degrees
from asymptote.networks.formats import read_network
from asymptote.networks.graph import Graph
from asymptote.networks.histogram import Histogram, histogram_of
from asymptote.networks.objects import graph_of

__all__ = ["Graph", "Histogram", "graph_of", "histogram_of", "read_degrees", "read_network"]
