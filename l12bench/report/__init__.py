"""Scored results, shown: as tables and figures, in a terminal, and as a site."""
