"""Each result as a sentence, charts and tables."""
