"""The walk for the base model."""
