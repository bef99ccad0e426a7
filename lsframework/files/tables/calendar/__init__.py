"""Works out the periods from the labels and dates in the tables."""
