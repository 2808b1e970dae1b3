"""What pages show of a run's records, made by a worker so that no request loads years of them."""
