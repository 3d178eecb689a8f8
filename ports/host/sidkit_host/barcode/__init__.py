"""The PDF417 symbol of a SID (ISO/IEC 15438): printing it, and reading it from a picture."""
