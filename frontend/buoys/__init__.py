"""The pages of a deployment's several units, and of its sister buoy."""
