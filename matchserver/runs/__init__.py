"""Many matches: the schedule, the result folder and the live feed."""
