"""Several order parameters: their branches are found and followed by continuation."""
