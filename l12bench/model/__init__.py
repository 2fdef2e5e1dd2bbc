"""What is assumed of a signal and its measurements, apart from any algorithm."""
