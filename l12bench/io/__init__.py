"""Read a problem from the files that users have."""
