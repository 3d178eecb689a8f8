"""Puts the conformance vectors to another implementation of the core."""
