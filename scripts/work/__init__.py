"""The reader's place, answers and tallies."""
