"""What is kept on disk: output folders, and results as JSON."""
