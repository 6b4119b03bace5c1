"""The components that machines are built from."""
