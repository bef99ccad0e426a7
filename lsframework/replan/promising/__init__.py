"""`promise`: when a new order can be shipped, what it costs, and what holds it back."""
