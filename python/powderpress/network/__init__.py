"""`powderpress network`: a run's particles and contact forces, as one file for OVITO."""
