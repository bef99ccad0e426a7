"""What every layer needs and that knows nothing of lot sizing: errors, time, text and limits."""
