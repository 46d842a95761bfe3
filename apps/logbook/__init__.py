"""The pages on which records are kept: reports and their review, hours, the register, and what weakens the data."""
