"""The physics: arrays in SI in, arrays out. Each sub-package declares its machines in `MACHINES`."""
