"""From figures to decisions. Each starts from the records, and lets any input be changed."""
