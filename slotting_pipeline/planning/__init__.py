"""One period from inputs to plan, as a list of steps."""
