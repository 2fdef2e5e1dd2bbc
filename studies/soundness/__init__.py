"""Auto on problems from outside the suite: python -m studies.soundness. The tests run a sample."""
