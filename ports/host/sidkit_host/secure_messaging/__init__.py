"""Secure messaging for both ends, as in NIST SP 800-73-4 part 2, section 4."""
