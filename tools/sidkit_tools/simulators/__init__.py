"""Serial devices on pseudo-terminals, written from the protocols. They share no code with our drivers."""
