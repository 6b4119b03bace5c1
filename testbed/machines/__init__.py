"""Designs that several tests of one machine start from."""
