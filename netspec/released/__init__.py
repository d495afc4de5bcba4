"""What only the chapters of earlier releases call, which users hold copies of.

The statistics behind these names are in the core: `band_coherency` and `forecast_errors`.
"""
