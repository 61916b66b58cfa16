-- What the rule set in use names, as "region baikal" or "zone tuva".
ALTER TABLE geocat.rule_set ADD needs text[] NOT NULL DEFAULT '{}';

CREATE TABLE geocat.region_version (
    layer text,
    version integer,
    made_at timestamptz NOT NULL DEFAULT now(),
    author text NOT NULL,
    reason text NOT NULL,
    changed text[] NOT NULL,
    events integer NOT NULL,
    PRIMARY KEY (layer, version)
);

-- The whole layer as each version left it.
CREATE TABLE geocat.region_snapshot (
    layer text,
    version integer,
    code text,
    parent text,
    rank integer NOT NULL,
    name_en text,
    name_ru text,
    energy_class text,
    approximate boolean NOT NULL,
    geom geometry(MultiPolygon, 4326) NOT NULL,
    PRIMARY KEY (layer, version, code),
    FOREIGN KEY (layer, version) REFERENCES geocat.region_version
);

INSERT INTO geocat.region_version
SELECT layer, 1, now(), session_user, 'outlines before any recorded edit', array_agg(code), 0
FROM geocat.region GROUP BY layer;
INSERT INTO geocat.region_snapshot
SELECT layer, 1, code, parent, rank, name_en, name_ru, energy_class, approximate, geom
FROM geocat.region;

CREATE FUNCTION geocat.spot(place geometry) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT ST_AsLatLonText(ST_PointOnSurface(place), 'D.DDD°C')
$$;

-- Why these outlines cannot be one layer. A square metre or so is put down to rounding.
CREATE FUNCTION geocat.layer_faults(outlines geocat.region[], needs text[])
RETURNS TABLE (kind text, code text, cause text) LANGUAGE sql STABLE AS $$
    WITH outline AS (SELECT * FROM unnest(outlines))
    SELECT 'overlap', a.code, format('overlaps %s around %s', b.code, geocat.spot(shared))
    FROM outline AS a
    JOIN outline AS b ON a.code < b.code AND a.parent IS NOT DISTINCT FROM b.parent
                     AND a.geom && b.geom,
    LATERAL ST_CollectionExtract(ST_Intersection(a.geom, b.geom), 3) AS shared
    WHERE ST_Area(shared) > 1e-10
    UNION ALL
    SELECT 'zone outside its region', zone.code,
           format('lies outside its region %s around %s', zone.parent, geocat.spot(outside))
    FROM outline AS zone JOIN outline AS region ON region.code = zone.parent,
    LATERAL ST_Difference(zone.geom, region.geom) AS outside
    WHERE ST_Area(outside) > 1e-10
    UNION ALL
    SELECT 'unknown parent', code, format('is a zone of %s, and there is no such region', parent)
    FROM outline WHERE parent NOT IN (SELECT code FROM outline WHERE parent IS NULL)
    UNION ALL
    SELECT 'needed by rules', substr(need, strpos(need, ' ') + 1),
           format('is gone, but the rule set in use needs this %s', split_part(need, ' ', 1))
    FROM unnest(needs) AS need
    WHERE need NOT IN (
        SELECT CASE WHEN parent IS NULL THEN 'region ' ELSE 'zone ' END || code FROM outline)
$$;

-- The events that may differ between two sets of outlines: those with an origin in the area
-- that changed hands, on an edge that was redrawn, or at a place with two longitudes.
CREATE FUNCTION geocat.events_touched(before geocat.region[], after geocat.region[])
RETURNS bigint[] LANGUAGE sql STABLE AS $$
    WITH pair AS (
        SELECT old.geom AS old, new.geom AS new,
               (old.parent, old.rank, old.energy_class)
                   IS NOT DISTINCT FROM (new.parent, new.rank, new.energy_class) AS same_role
        FROM unnest(before) AS old FULL JOIN unnest(after) AS new USING (code)
    ), redrawn AS (
        SELECT * FROM pair WHERE same_role AND ST_AsBinary(old) <> ST_AsBinary(new)
    ), area AS MATERIALIZED (
        SELECT ST_Subdivide(whole, 32) AS piece
        FROM pair, unnest(ARRAY[old, new]) AS whole WHERE NOT same_role
        UNION ALL
        SELECT ST_Subdivide(part.geom, 32) FROM redrawn, ST_Dump(ST_SymDifference(old, new)) AS part
        UNION ALL
        SELECT edge FROM redrawn, LATERAL (
            SELECT ST_Normalize(segment.geom) AS edge
            FROM unnest(ARRAY[old, new]) AS whole, ST_DumpSegments(whole) AS segment
            GROUP BY 1 HAVING count(*) = 1
        ) AS in_only_one
        UNION ALL
        SELECT ST_GeomFromText(format('LINESTRING(%s)', line), 4326)
        FROM unnest('{"180 -90,180 90","-180 -90,-180 90","-180 90,180 90","-180 -90,180 -90"}'::text[])
            AS line
    )
    SELECT ARRAY(
        SELECT DISTINCT event_id FROM area, LATERAL (
            SELECT event_id FROM geocat.origin WHERE ST_DWithin(geom, piece, 1e-7) OFFSET 0
        ) AS near ORDER BY 1)
$$;

CREATE FUNCTION geocat.before_region_statement() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        RAISE 'regions cannot be truncated' USING HINT = 'Use DELETE, which is recorded.';
    END IF;
    -- An older snapshot would miss events imported while this edit waited for its turn.
    IF current_setting('transaction_isolation') <> 'read committed' THEN
        RAISE 'regions must be edited at the isolation level READ COMMITTED';
    END IF;
    PERFORM geocat.take_turn();
    RETURN NULL;
END $$;

CREATE FUNCTION geocat.before_region_row() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    detail valid_detail := ST_IsValidDetail(NEW.geom);
BEGIN
    IF NEW.code !~ '^[^\s,]+$' THEN
        RAISE '"%": a code must be one word with no comma', NEW.code;
    ELSIF NEW.geom IS NULL OR ST_IsEmpty(NEW.geom) THEN
        RAISE '%: has no outline', NEW.code;
    ELSIF ST_YMin(NEW.geom) < -90 OR ST_YMax(NEW.geom) > 90
       OR ST_XMin(NEW.geom) < -360 OR ST_XMax(NEW.geom) > 360 THEN
        RAISE '%: is not in degrees of longitude and latitude; are the axes swapped?', NEW.code;
    ELSIF NOT detail.valid THEN
        RAISE '%: invalid outline: % at %', NEW.code, lower(detail.reason), geocat.spot(detail.location);
    END IF;
    IF ST_XMin(NEW.geom) < -180 OR ST_XMax(NEW.geom) > 180 THEN
        SELECT ST_Multi(ST_Union(ST_CollectionExtract(ST_Intersection(
                   ST_ReducePrecision(ST_Translate(NEW.geom, turn, 0), 1e-11),
                   ST_MakeEnvelope(-180, -90, 180, 90, 4326)), 3)))
        INTO NEW.geom FROM unnest(ARRAY[-360, 0, 360]) AS turn;
    END IF;
    NEW.parent := nullif(NEW.parent, '');
    NEW.rank := coalesce(
        NEW.rank,
        (SELECT max(rank) + 1 FROM geocat.region
         WHERE layer = NEW.layer AND parent IS NOT DISTINCT FROM NEW.parent),
        1);
    RETURN NEW;
END $$;

-- Check a layer as a whole, record it as a new version, and derive the events that it moves.
-- Does nothing if the layer is as its last version left it.
CREATE FUNCTION geocat.settle_layer(edited text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    last integer := (SELECT coalesce(max(version), 0) FROM geocat.region_version WHERE layer = edited);
    before geocat.region[] := ARRAY(
        SELECT (0, layer, code, parent, rank, name_en, name_ru, energy_class, approximate, geom)
               ::geocat.region
        FROM geocat.region_snapshot WHERE layer = edited AND version = last);
    after geocat.region[] := ARRAY(SELECT region FROM geocat.region WHERE layer = edited);
    needed text[] := (SELECT needs FROM geocat.rule_set WHERE layer = edited);
    changed text[];
    faults text;
    touched bigint[];
    earlier geocat.event[];
    moved integer := 0;
BEGIN
    SELECT array_agg(code ORDER BY code) INTO changed
    FROM unnest(before) AS a FULL JOIN unnest(after) AS b USING (code)
    WHERE (a.parent, a.rank, a.name_en, a.name_ru, a.energy_class, a.approximate, ST_AsBinary(a.geom))
          IS DISTINCT FROM
          (b.parent, b.rank, b.name_en, b.name_ru, b.energy_class, b.approximate, ST_AsBinary(b.geom));
    IF changed IS NULL THEN
        RETURN;
    END IF;
    SELECT string_agg(code || ' ' || cause, E'\n') INTO faults FROM geocat.layer_faults(after, needed);
    IF faults IS NOT NULL THEN
        RAISE check_violation USING MESSAGE = faults,
            HINT = 'Change neighbours, and a region and its zones, in one transaction.';
    END IF;

    IF needed IS NOT NULL THEN  -- the rule set in use is on this layer
        IF after = '{}' THEN
            RAISE 'the layer % is in use, and cannot be left empty', edited;
        END IF;
        touched := geocat.events_touched(before, after);
        earlier := ARRAY(SELECT event FROM unnest(touched) AS id JOIN geocat.event ON event_id = id);
        PERFORM geocat.derive(touched);
        SELECT count(*) INTO moved
        FROM unnest(earlier) AS a JOIN geocat.event AS b USING (event_id)
        WHERE (a.origin_id, a.region, a.zone, a.m) IS DISTINCT FROM (b.origin_id, b.region, b.zone, b.m);
    END IF;
    INSERT INTO geocat.region_version VALUES (
        edited, last + 1, now(),
        -- A name that an editor gives stands beside their role, never in its place.
        coalesce(nullif(current_setting('geocat.author', true), '')
                 || CASE WHEN session_user = current_user THEN '' ELSE ' as ' || session_user END,
                 session_user),
        coalesce(nullif(current_setting('geocat.reason', true), ''), 'edited in SQL'),
        changed, moved);
    INSERT INTO geocat.region_snapshot
    SELECT layer, last + 1, code, parent, rank, name_en, name_ru, energy_class, approximate, geom
    FROM unnest(after);
END $$;

CREATE FUNCTION geocat.after_region_edit() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$
BEGIN
    PERFORM geocat.settle_layer(layer)
    FROM (SELECT OLD.layer UNION SELECT NEW.layer) AS edited WHERE layer IS NOT NULL;
    RETURN NULL;
END $$;

CREATE TRIGGER take_turn BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON geocat.region
FOR EACH STATEMENT EXECUTE FUNCTION geocat.before_region_statement();
CREATE TRIGGER check_outline BEFORE INSERT OR UPDATE ON geocat.region
FOR EACH ROW EXECUTE FUNCTION geocat.before_region_row();
-- At commit, so that neighbours are checked together.
CREATE CONSTRAINT TRIGGER settle AFTER INSERT OR UPDATE OR DELETE ON geocat.region
DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION geocat.after_region_edit();

CREATE FUNCTION geocat.layer_in_use() RETURNS text
LANGUAGE sql STABLE AS 'SELECT layer FROM geocat.rule_set';
ALTER TABLE geocat.region ALTER layer SET DEFAULT geocat.layer_in_use();

CREATE VIEW geocat.regions AS
SELECT id, code, rank, name_en, name_ru, energy_class, approximate, geom
FROM geocat.region WHERE layer = geocat.layer_in_use() AND parent IS NULL;

CREATE VIEW geocat.zones AS
SELECT id, code, parent, rank, name_en, name_ru, approximate, geom
FROM geocat.region WHERE layer = geocat.layer_in_use() AND parent IS NOT NULL;

CREATE VIEW geocat.origins AS
SELECT origin.id AS origin_id, origin.event_id, source_id, time, time_precision, latitude,
       longitude, depth_km, agency, origin.id = event.origin_id AS preferred,
       source.name AS file, line, geom
FROM geocat.origin
JOIN geocat.event USING (event_id)
JOIN geocat.source ON source.id = origin.source;

COMMENT ON VIEW geocat.catalog IS 'A row per event, with its region and M under the rule set in use';
COMMENT ON VIEW geocat.origins IS 'A row per reported solution';
COMMENT ON VIEW geocat.regions IS 'The regions in use. Edits are checked and recorded at commit';
COMMENT ON VIEW geocat.zones IS 'The zones in use. Edits are checked and recorded at commit';

DO $$
DECLARE
    meanings CONSTANT jsonb := '{
        "id": "Key", "event_id": "Stable id of the event", "origin_id": "Id of the solution",
        "source_id": "The id that the file gave", "time": "Origin time",
        "time_precision": "The finest known part of the time", "latitude": "Degrees north",
        "longitude": "Degrees east, -180 to 180", "depth_km": "Depth, km",
        "agency": "Who located it", "event_type": "In the words of QuakeML",
        "region": "Code of the region", "zone": "Code of the zone", "m": "Unified magnitude, to 0.1",
        "m_exact": "M, unrounded", "m_sigma": "Standard deviation of M", "m_class": "Legend class",
        "m_basis": "measured, converted, published or fallback", "m_rule": "The rule that gave M",
        "m_scale": "The scale that M came from", "m_input": "The value that M came from",
        "m_reason": "Why there is no M", "M0_Nm": "Reported seismic moment, N·m",
        "name": "Name of the event or place", "intensity": "Macroseismic intensity, as written",
        "extras": "The other columns of the file", "geom": "Longitude and latitude, WGS 84",
        "preferred": "Whether the event shows this solution", "file": "The imported file",
        "line": "Line in that file", "code": "What rules call it", "parent": "Code of its region",
        "rank": "The lowest takes the points on a shared border", "name_en": "English name",
        "name_ru": "Russian name", "energy_class": "What a plain K means here",
        "approximate": "Whether the outline is not the official one"}';
    postgis CONSTANT text := (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'postgis');
    field record;
    role text;
BEGIN
    FOR field IN SELECT table_name, column_name FROM information_schema.columns
                 WHERE table_schema = 'geocat' AND table_name IN ('catalog', 'origins', 'regions', 'zones')
    LOOP
        EXECUTE format('COMMENT ON COLUMN geocat.%I.%I IS %L', field.table_name, field.column_name,
                       coalesce(meanings ->> field.column_name, 'Reported ' || field.column_name));
    END LOOP;

    -- It runs with the owner's rights, so an editor must not be able to slip objects before it.
    EXECUTE format('ALTER FUNCTION geocat.after_region_edit SET search_path = pg_catalog, %s, pg_temp', postgis);

    FOREACH role IN ARRAY ARRAY['geocat_reader', 'geocat_editor'] LOOP
        BEGIN
            IF to_regrole(role) IS NULL THEN
                EXECUTE format('CREATE ROLE %I LOGIN', role);
            END IF;
            EXECUTE format('GRANT USAGE ON SCHEMA geocat TO %I', role);
            EXECUTE format('GRANT SELECT ON ALL TABLES IN SCHEMA geocat TO %I', role);
            EXECUTE format('ALTER DEFAULT PRIVILEGES IN SCHEMA geocat GRANT SELECT ON TABLES TO %I', role);
        EXCEPTION WHEN insufficient_privilege THEN
            RAISE WARNING 'the role % was not created', role;
        END;
    END LOOP;
    IF to_regrole('geocat_editor') IS NOT NULL THEN
        GRANT INSERT, UPDATE, DELETE ON geocat.region, geocat.regions, geocat.zones TO geocat_editor;
        GRANT USAGE ON SEQUENCE geocat.region_id_seq TO geocat_editor;
    END IF;
END $$;
