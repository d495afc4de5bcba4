"""Speed, memory and coverage measurements. `python -m benchmarks --help` lists them."""
