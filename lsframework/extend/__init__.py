"""What a plugin is: the kinds of strategy, and the hooks, registry, options and config."""
