"""The files that people and warehouse systems open."""
