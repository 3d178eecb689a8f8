"""The chip of an ICAO 9303 document: getting in, reading its files, and judging them."""
