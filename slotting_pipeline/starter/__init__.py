"""`slotting init`: a site from the files that a user has."""
