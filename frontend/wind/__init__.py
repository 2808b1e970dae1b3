"""The wind tab."""
