"""The two stages of ITP-Adaptive: the search for a support, and the descent to a critical point."""
