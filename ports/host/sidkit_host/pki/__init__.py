"""Certificates and signatures, as PIV cards and chip documents both use them."""
