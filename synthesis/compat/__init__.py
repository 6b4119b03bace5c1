"""All that exists only so that the studies, results and checkpoints of earlier releases keep their meaning."""
