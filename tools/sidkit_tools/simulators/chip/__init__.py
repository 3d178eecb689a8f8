"""A software chip document, with a specimen to hold."""
