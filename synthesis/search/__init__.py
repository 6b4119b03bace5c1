"""The searches. They see only positions in a unit box, costs to minimise and margins to keep positive."""
