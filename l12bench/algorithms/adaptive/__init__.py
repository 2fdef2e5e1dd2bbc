"""The stages of ITP-Adaptive: the search for a support, the descent, and the choice of minimum."""
