"""Classes, ships, equipment and their hours, and the one path by which any record is stored."""
