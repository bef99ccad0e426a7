"""The hooks that a plugin package implements, and the loading of the installed packages."""
