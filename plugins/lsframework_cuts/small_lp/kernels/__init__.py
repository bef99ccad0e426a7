"""The compiled search for cuts. Any change in this folder compiles it again."""
