"""The vocabulary of catalogues: scales, agencies, times and the Bulletin."""
