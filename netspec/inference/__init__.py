"""How sure a fit is, and whether it describes its data."""
