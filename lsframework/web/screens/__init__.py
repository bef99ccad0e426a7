"""One file for each screen. Each has `show`, which draws it from the session."""
