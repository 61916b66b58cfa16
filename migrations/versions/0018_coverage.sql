-- `tables.py` says what these hold.
ALTER TABLE geocat.source
    ADD rank integer, ADD stated jsonb NOT NULL DEFAULT '{}', ADD extent jsonb, ADD places bytea;
ALTER TABLE geocat.source_aside
    ADD rank integer, ADD stated jsonb NOT NULL DEFAULT '{}', ADD extent jsonb, ADD places bytea;
