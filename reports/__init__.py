"""Results to terminal tables, figures, drawings, HTML, CSV and DXF. Its public API is `write`."""

from reports.output import write

__all__ = ["write"]
