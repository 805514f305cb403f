"""A model to its regimes, thresholds and laws, with the steps taken."""
