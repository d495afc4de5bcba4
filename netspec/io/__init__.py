"""Reading and writing files, and fetching data."""
