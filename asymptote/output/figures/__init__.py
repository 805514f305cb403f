"""Figures: the numbers behind them, their panels, and their drawing."""
