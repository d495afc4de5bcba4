"""Running the chapters and writing the report. Nothing here knows any statistics."""
