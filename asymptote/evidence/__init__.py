"""Laws against numbers, and authors' claims against laws."""
