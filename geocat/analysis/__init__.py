"""Statistics of a catalogue: energy, seismicity level, recurrence and counts."""
