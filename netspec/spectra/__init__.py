"""The spectrum type, and its estimate without a model."""
