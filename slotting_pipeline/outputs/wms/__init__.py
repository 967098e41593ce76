"""A layout as the import files of a warehouse management system. Each system has a module."""
