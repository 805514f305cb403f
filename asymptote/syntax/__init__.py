"""Text to SymPy and back. User text goes through these grammars and is never run as Python."""
