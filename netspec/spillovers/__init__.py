"""Variance shares, the networks that they define, and how to test their reading."""
