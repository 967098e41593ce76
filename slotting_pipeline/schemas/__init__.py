"""One pandera model for each table."""
