"""A planner's work in progress: the folder that keeps it, and all that the page does to it."""
