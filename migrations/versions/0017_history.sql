-- `tables.py` says what these hold. Nothing here rewrites a table.
CREATE TABLE geocat.change (
    id integer PRIMARY KEY,
    made_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    author text NOT NULL,
    kind text NOT NULL,
    reason text NOT NULL,
    facts jsonb,
    undoes integer,
    source integer,
    decision integer,
    dismissal integer,
    layer text,
    version integer,
    earlier jsonb,
    marks_before uuid[],
    marks_after uuid[]
);

-- A change has no facts until it is done, so only its own transaction sees it open.
CREATE FUNCTION geocat.open_change() RETURNS integer LANGUAGE sql STABLE AS $$
    SELECT id FROM (SELECT id, facts FROM geocat.change ORDER BY id DESC LIMIT 1) AS last
    WHERE facts IS NULL
$$;

-- Numbered under the writers' turn, so that a refused write leaves no gap.
CREATE FUNCTION geocat.begin_change(kind text, author text, reason text) RETURNS integer
LANGUAGE sql AS $$
    SELECT geocat.take_turn();
    INSERT INTO geocat.change (id, kind, author, reason, marks_before, marks_after)
    SELECT coalesce(max(id), 0) + 1, $1, $2, $3,
           ARRAY(SELECT mark FROM geocat.write_mark ORDER BY mark), ARRAY[gen_random_uuid()]
    FROM geocat.change RETURNING id
$$;

-- As before, but a change swaps only the marks that it started from for its own. The mark of a
-- write that was made beside it, from psql, then stays and tells that the history is not all.
CREATE OR REPLACE FUNCTION geocat.mark_write() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER
SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    before uuid[];
    own uuid;
BEGIN
    SELECT marks_before, marks_after[1] INTO before, own
    FROM geocat.change WHERE id = geocat.open_change();
    IF current_setting('transaction_isolation') = 'read committed' THEN
        DELETE FROM geocat.write_mark WHERE mark IN (
            SELECT mark FROM geocat.write_mark WHERE own IS NULL OR mark = ANY (before)
            FOR UPDATE SKIP LOCKED);
    END IF;
    INSERT INTO geocat.write_mark VALUES (coalesce(own, gen_random_uuid())) ON CONFLICT DO NOTHING;
    RETURN NULL;
END $$;

ALTER TABLE geocat.event_change ADD change integer, ADD is_altered boolean NOT NULL DEFAULT true;
ALTER TABLE geocat.event_change ALTER change SET DEFAULT geocat.open_change();
-- Compressing the ids of a million new events would take longer than writing them.
ALTER TABLE geocat.event_change ALTER events SET STORAGE EXTERNAL;
CREATE INDEX event_change_change ON geocat.event_change (change);

CREATE TABLE geocat.report_move (
    change integer DEFAULT geocat.open_change(),
    report_id bigint NOT NULL,
    old_event_id bigint NOT NULL,
    event_id bigint NOT NULL
);
CREATE INDEX report_move_change ON geocat.report_move (change);

CREATE TABLE geocat.corrected_origin (original bigint PRIMARY KEY, copy bigint NOT NULL);

ALTER TABLE geocat.source DROP CONSTRAINT source_digest_key,
    ADD options jsonb, ADD merge_due boolean NOT NULL DEFAULT false;
ALTER TABLE geocat.column_layout ADD options jsonb NOT NULL DEFAULT '{}';

-- A migration that adds a column to one of the three tables adds it here too.
CREATE TABLE geocat.source_aside (LIKE geocat.source INCLUDING DEFAULTS, change integer PRIMARY KEY);
CREATE TABLE geocat.origin_aside (LIKE geocat.origin INCLUDING DEFAULTS, change integer NOT NULL);
ALTER TABLE geocat.origin_aside DROP geom;
CREATE TABLE geocat.magnitude_aside (LIKE geocat.magnitude INCLUDING DEFAULTS, change integer NOT NULL);

-- As before, and an edit is a change of its own, unless it is part of one that is open.
CREATE OR REPLACE FUNCTION geocat.after_region_edit() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER AS $$
DECLARE
    edited text;
    last integer;
    own integer;
BEGIN
    FOR edited IN SELECT DISTINCT name FROM unnest(ARRAY[OLD.layer, NEW.layer]) AS name
                  WHERE name IS NOT NULL
    LOOP
        SELECT coalesce(max(version), 0) INTO last FROM geocat.region_version WHERE layer = edited;
        own := CASE WHEN geocat.open_change() IS NULL THEN geocat.begin_change('borders', '', '') END;
        PERFORM geocat.settle_layer(edited);
        UPDATE geocat.change
        SET author = made.author, reason = made.reason, layer = made.layer, version = made.version,
            facts = '{}', marks_before = NULL, marks_after = NULL
        FROM geocat.region_version AS made
        WHERE id = own AND made.layer = edited AND made.version > last
          AND (made.version, made.reason) <> (1, 'built-in outlines');
        DELETE FROM geocat.change WHERE id = own AND facts IS NULL;
    END LOOP;
    RETURN NULL;
END $$;

-- The past of a catalogue that kept no history, from what its tables still tell.
CREATE FUNCTION geocat.fill_history() RETURNS void LANGUAGE sql AS $$
    INSERT INTO geocat.corrected_origin
    SELECT original.id, copy.id
    FROM geocat.origin AS original JOIN geocat.origin AS copy ON copy.id = original.superseded_by
    WHERE copy.correction IS NOT NULL;

    -- An id that outlived its report is with the event's oldest one.
    INSERT INTO geocat.retired_id
    SELECT event_id, min(report_id) FROM geocat.origin AS joined
    WHERE report_id <> event_id AND NOT EXISTS (
        SELECT FROM geocat.origin WHERE event_id = joined.event_id AND report_id = event_id)
    GROUP BY event_id
    ON CONFLICT (id) DO UPDATE SET report_id = excluded.report_id;

    INSERT INTO geocat.change (id, made_at, author, kind, reason, facts, source, decision, dismissal,
                               layer, version, earlier)
    SELECT row_number() OVER (ORDER BY made_at, kind IN ('merge', 'undo'), source, decision,
                                       dismissal, layer, version), *
    FROM (
        SELECT imported_at AS made_at, imported_by, CASE WHEN is_update THEN 'update' ELSE 'import' END AS kind,
               '', jsonb_build_object('name', name, 'events', events), id AS source,
               NULL::int AS decision, NULL::int AS dismissal, NULL AS layer, NULL::int AS version,
               NULL::jsonb
        FROM geocat.source
        UNION ALL
        SELECT max(imported_at), '', 'merge', '', '{"undated": true}', NULL, NULL, NULL, NULL, NULL,
               jsonb_build_object('sources', jsonb_agg(
                   jsonb_build_object('id', id, 'merged_with', NULL, 'merge_due', false)))
        FROM geocat.source WHERE merged_with IS NOT NULL HAVING count(*) > 0
        UNION ALL
        SELECT made_at, author, 'decision', reason, '{}', NULL, id, NULL, NULL, NULL, NULL
        FROM geocat.decision
        UNION ALL
        SELECT undone_at, undone_by, 'undo', coalesce(undo_reason, ''), '{}', NULL, id, NULL, NULL, NULL, NULL
        FROM geocat.decision WHERE undone_at IS NOT NULL
        UNION ALL
        SELECT made_at, author, 'dismissal', reason, '{}', NULL, NULL, id, NULL, NULL, NULL
        FROM geocat.dismissal
        UNION ALL
        SELECT restored_at, restored_by, 'undo', '', '{}', NULL, NULL, id, NULL, NULL, NULL
        FROM geocat.dismissal WHERE restored_at IS NOT NULL
        UNION ALL
        SELECT made_at, author, 'borders', reason, '{}', NULL, NULL, NULL, layer, version, NULL
        FROM geocat.region_version
        WHERE version > 1 OR reason NOT IN ('built-in outlines', 'outlines before any recorded edit')
        UNION ALL
        SELECT now(), '', 'rules', '', jsonb_build_object('undated', true, 'name', name),
               NULL, NULL, NULL, NULL, NULL, NULL
        FROM geocat.rule_set WHERE name <> 'gsras-2022'
    ) AS past;

    UPDATE geocat.change SET undoes = done.id FROM geocat.change AS done
    WHERE change.kind = 'undo' AND done.kind <> 'undo'
      AND (change.decision = done.decision OR change.dismissal = done.dismissal);

    -- What the merges joined. An event that a person joined or split is left to that decision.
    INSERT INTO geocat.report_move
    SELECT DISTINCT change.id, report_id, report_id, event_id
    FROM geocat.change, geocat.origin
    WHERE kind = 'merge' AND report_id <> event_id
      AND (event_id, report_id) NOT IN (SELECT id, report_id FROM geocat.retired_id)
      AND event_id NOT IN (
          SELECT event_id FROM geocat.origin WHERE report_id IN (
              SELECT unnest(reports || others) FROM geocat.decision
              WHERE kind IN ('join', 'split') AND undone_at IS NULL));

    -- Only imports count as altering: the times of other changes are in the table already.
    INSERT INTO geocat.event_change (change, made_at, is_altered, events)
    SELECT change.id, change.made_at, source IS NOT NULL, array_agg(DISTINCT touched)
    FROM geocat.change JOIN (
        SELECT change.id, unnest(ARRAY[event_id, report_id]) AS touched
        FROM geocat.change JOIN geocat.origin USING (source)
        UNION ALL
        SELECT change.id, unnest(event_id || reports || others)
        FROM geocat.change JOIN geocat.decision ON decision.id = change.decision
        UNION ALL
        SELECT change, unnest(ARRAY[event_id, report_id]) FROM geocat.report_move
    ) AS events USING (id)
    GROUP BY change.id, touched / 1000000
$$;
SELECT geocat.fill_history();

DO $$
DECLARE
    name text;
BEGIN
    -- Replacing the function dropped its settings.
    EXECUTE format(
        'ALTER FUNCTION geocat.after_region_edit SET search_path = pg_catalog, %s, pg_temp '
        'SET standard_conforming_strings = on SET array_nulls = on SET transform_null_equals = off '
        'SET DateStyle = ISO, MDY SET IntervalStyle = postgres SET timezone = ''UTC'' '
        'SET extra_float_digits = 1 SET bytea_output = hex',
        (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'postgis'));
    FOR name IN SELECT rolname FROM pg_roles WHERE rolname IN ('geocat_reader', 'geocat_editor') LOOP
        EXECUTE format('GRANT SELECT ON geocat.change, geocat.report_move, geocat.corrected_origin, '
                       'geocat.source_aside, geocat.origin_aside, geocat.magnitude_aside TO %I', name);
    END LOOP;
END $$;
