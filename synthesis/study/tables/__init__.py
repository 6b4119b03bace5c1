"""The reading of text files in any common encoding, and of CSV and xlsx files as tables with named columns.

`sheets` turns a file into a grid of `cells`, in which `table` finds the header, the units and the rows of data.
"""
