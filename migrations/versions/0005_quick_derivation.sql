-- SQL that tells whether `longitude` and `latitude` may lie in a box. All longitudes meet at a pole,
-- and 180 is also -180.
CREATE FUNCTION geocat.box_test(box box2d) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format(
        '(longitude BETWEEN %L AND %L%s%s) AND latitude BETWEEN %L AND %L',
        floor(ST_XMin(box) * 1e3) / 1e3, ceil(ST_XMax(box) * 1e3) / 1e3,
        CASE WHEN greatest(-ST_XMin(box), ST_XMax(box)) >= 180 THEN ' OR abs(longitude) = 180' END,
        CASE WHEN greatest(-ST_YMin(box), ST_YMax(box)) >= 90 THEN ' OR abs(latitude) = 90' END,
        floor(ST_YMin(box) * 1e3) / 1e3, ceil(ST_YMax(box) * 1e3) / 1e3)
$$;

-- Run a compiled rule set on some outlines, for the listed events or else for a range of ids.
--
-- The spatial join is written out as a CASE with a branch for each outline, in order of rank.
-- PostGIS indexes a polygon's edges once for each call in a statement, and a join has one call.
-- The polygons are literals: the planner would copy an array of them for each use.
CREATE FUNCTION geocat.apply_rules(
    statement text, outlines geocat.region[], events bigint[], first bigint, last bigint
) RETURNS void LANGUAGE plpgsql SET jit = off SET work_mem = '256MB' AS $$
DECLARE
    -- Each test copies its polygon, so for many events it pays to cut detailed outlines small.
    most_vertices CONSTANT integer :=
        CASE WHEN coalesce(cardinality(events), last - first) > 20000 THEN 512 ELSE 1e9 END;
    shapes geometry[];
    codes text[];
    parents text[];
    classes text[];
    ranks integer[];
    in_region text;
    in_zone text;
BEGIN
    -- The margin is `BORDER_MARGIN`.
    SELECT array_agg(ST_Buffer(geom, 1e-8, 'join=mitre')), array_agg(code), array_agg(parent),
           array_agg(energy_class), array_agg(rank)
    INTO shapes, codes, parents, classes, ranks
    FROM (SELECT * FROM unnest(outlines) ORDER BY rank, code COLLATE "C") AS ranked;

    -- Boxes within boxes: an outline's side of 180°, a group of its pieces, a piece. The large
    -- ones come first, and hold most events.
    WITH part AS (
        SELECT n, piece, ST_XMax(piece) < 0 AS is_west,
               ntile(8) OVER (PARTITION BY n ORDER BY k) AS neighbours
        FROM unnest(shapes) WITH ORDINALITY AS outline (shape, n),
             ST_Subdivide(shape, most_vertices) WITH ORDINALITY AS cut (piece, k)
    ), grouped AS (
        SELECT n, is_west, ST_Extent(piece) AS box, sum(ST_Area(piece)) AS area, count(*) AS size,
               string_agg(format('%s AND ST_Intersects(%L::geometry, probe)', geocat.box_test(Box2D(piece)), piece),
                          ' OR ' ORDER BY ST_Area(piece) DESC) AS inside
        FROM part GROUP BY n, is_west, neighbours
    ), side AS (
        SELECT n, ST_Extent(box::geometry) AS box, count(*) AS size,
               string_agg(CASE WHEN size = 1 THEN inside
                               ELSE format('%s AND (%s)', geocat.box_test(box), inside) END,
                          ' OR ' ORDER BY area DESC) AS inside
        FROM grouped GROUP BY n, is_west
    ), branch AS (
        SELECT n, parents[n] AS parent,
               format('(%s) THEN %s', CASE WHEN size = 1 THEN inside
                                           ELSE format('%s AND (%s)', geocat.box_test(box), inside) END, n) AS test
        FROM side
    )
    SELECT string_agg('WHEN ' || test, ' ' ORDER BY n) FILTER (WHERE parent IS NULL),
           string_agg(format('WHEN place = %s AND %s', array_position(codes, parent), test), ' ' ORDER BY n)
               FILTER (WHERE array_position(codes, parent) IS NOT NULL)
    INTO in_region, in_zone FROM branch;

    EXECUTE format(statement, coalesce('CASE ' || in_region || ' END', 'NULL::int'),
                              coalesce('CASE ' || in_zone || ' END', 'NULL::int'))
    USING events, first, last, codes, classes, ranks;
END $$;

CREATE FUNCTION geocat.outlines_in_use() RETURNS geocat.region[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(SELECT region FROM geocat.region WHERE layer = geocat.layer_in_use())
$$;

CREATE OR REPLACE FUNCTION geocat.derive(events bigint[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    batch_size CONSTANT integer := 250000;
    batch bigint[];
BEGIN
    PERFORM geocat.take_turn();
    FOR start IN 1 .. coalesce(cardinality(events), 0) BY batch_size LOOP
        batch := events[start : start + batch_size - 1];
        EXECUTE 'DELETE FROM geocat.event WHERE event_id = ANY ($1)' USING batch;
        PERFORM geocat.apply_rules(statement, geocat.outlines_in_use(), batch, NULL, NULL)
        FROM geocat.rule_set;
    END LOOP;
END $$;
