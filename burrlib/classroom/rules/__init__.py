"""The Bayes rule of a loss that the reader types."""
