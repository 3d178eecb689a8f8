"""Smart cards on a PC: a real one through PC/SC, and the software card's reader, state and keys."""
