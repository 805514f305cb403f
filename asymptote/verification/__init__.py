"""Laws against numbers."""
