"""Drivers for the workbench: its server, its API and its page."""
