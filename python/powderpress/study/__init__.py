"""`powderpress study`: the die compaction study of Gonzalez (2019), from its decks to a page."""
