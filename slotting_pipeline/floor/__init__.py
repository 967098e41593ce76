"""What stands on the floor: the record of exports and plans, and where a period starts."""
