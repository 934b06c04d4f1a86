"""What follows from a run's records: its stages, measures, fields and fitted laws."""
