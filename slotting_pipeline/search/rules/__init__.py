"""The rules that a layout may have to keep, each in a form that follows a move."""
