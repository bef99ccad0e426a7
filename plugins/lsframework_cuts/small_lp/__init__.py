"""The bound `small-lp`: a presolved LP for the tree, whose nodes own their cuts."""
