"""Users, their roles and ships, and API tokens."""
