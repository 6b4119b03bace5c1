"""Results as words and rows of text, which the terminal, the HTML report and the workbench share."""
