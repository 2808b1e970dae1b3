"""The cleaned series as files for other wind software."""
