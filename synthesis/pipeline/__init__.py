"""The steps that several jobs share: setting up a search, verifying its answer, and finishing a result."""
