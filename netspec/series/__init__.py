"""From price bars to screened series on one calendar."""
