"""PostGIS: the server, the schema, loading and querying."""
