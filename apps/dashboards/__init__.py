"""The engineers' pages and their figures."""
