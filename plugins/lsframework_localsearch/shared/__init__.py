"""What the kernels of the base model and those of the rules have in common."""
