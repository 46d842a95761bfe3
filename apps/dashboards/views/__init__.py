"""One module for each page, or pair of list and detail."""
