"""Tables of designs in the user's units, and their CSV and Excel files."""
