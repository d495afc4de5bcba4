"""The path from parameters to results that every chapter shares."""
