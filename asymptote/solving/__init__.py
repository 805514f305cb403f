"""Stationary solutions of a model in numbers. Nothing here knows how a law is derived."""
