"""The building, its layouts and the rules that they keep."""
