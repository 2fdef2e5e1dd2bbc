"""Methods for a penalised model: proximal steps, splitting, and reweighting."""
