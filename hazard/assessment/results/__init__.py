"""The result types, and the text that explains a result."""
