"""Formats that group several origins and magnitudes into events. Phases are skipped."""
