"""The seafarer's self-service page: read back the bar code, and check a finger against it."""
