"""The transition with one unknown for each degree class, or for each node."""
