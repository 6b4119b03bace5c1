"""The HTML report: its pages, their Jinja templates, and the data of its interactive explorer."""
