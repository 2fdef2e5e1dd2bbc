"""Priors on the support, as a search sees them: of single columns, or of groups."""
