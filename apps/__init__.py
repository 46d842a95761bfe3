"""FleetRel's Django apps. They are private: the public surface is the commands, the routes and the file formats."""
