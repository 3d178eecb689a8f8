"""What the `card` commands do."""
