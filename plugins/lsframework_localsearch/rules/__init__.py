"""The walk for lot sizes, scrap, lateness, further ways, families and carry-over."""
