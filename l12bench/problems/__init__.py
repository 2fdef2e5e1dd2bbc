"""Matrices, signals and images, generated from their mathematical descriptions."""
