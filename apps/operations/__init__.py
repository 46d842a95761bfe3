"""Running an installation: its status, and backing it up."""
