"""Who sends variance to whom."""
