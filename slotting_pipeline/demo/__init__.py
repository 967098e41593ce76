"""Generated sites."""
