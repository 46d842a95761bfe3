"""The published examples, and a seeded fleet simulator."""
