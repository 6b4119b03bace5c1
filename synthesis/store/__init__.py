"""What synth keeps on disk: the folders that commands write to, and results as JSON."""
