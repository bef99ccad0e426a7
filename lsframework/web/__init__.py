"""The page of `lsframework serve`. It needs the extra `web`, and holds no planning logic."""
