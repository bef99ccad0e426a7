"""What a problem and a plan are: records, validation, derived data, nodes and the checker."""
