"""Speed, memory and the quality of fronts. Run all with `python -m benchmarks`, or name the parts to run."""
