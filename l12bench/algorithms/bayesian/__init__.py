"""Message passing, and other methods that learn a prior from the data."""
