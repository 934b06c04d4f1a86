"""`powderpress report`: turns run folders into a page of figures and tables."""
