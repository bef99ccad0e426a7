"""All that a command does between reading and writing, shared by every way in."""
