"""What the tests and the benchmarks share: studies, reference values, random designs and independent methods."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
REFERENCES = ROOT / "testbed" / "references"  # designs whose outputs are known, a file for each machine
STORED = ROOT / "testbed" / "stored"  # files that the releases wrote
