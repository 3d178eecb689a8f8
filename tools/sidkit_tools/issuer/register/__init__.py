"""The national register of SID-0002 5.4.2, and the status lists that it signs."""
