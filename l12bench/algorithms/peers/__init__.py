"""Solvers from other libraries, behind the interface of the rest."""
