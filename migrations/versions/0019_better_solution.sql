-- Rules that were stored before this schema keep choosing the solutions that they chose.
ALTER TABLE geocat.rule_set ADD prefers_fuller boolean NOT NULL DEFAULT false;

-- The higher, the fuller: a depth, then errors, then the finer time. `rules/fullness.py` is its twin.
CREATE FUNCTION geocat.fullness(one geocat.origin) RETURNS integer
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT 100 * (one.depth_km IS NOT NULL)::int
        + 10 * (num_nonnulls(
            one.time_error_s, one.latitude_error_deg, one.longitude_error_deg, one.depth_error_km,
            one.horizontal_error_km, one.minor_error_km, one.error_azimuth_deg) > 0)::int
        + array_position('{year,month,day,hour,minute,second}', one.time_precision)
        + (date_part('microseconds', one.time AT TIME ZONE 'UTC')::int % 1000000 <> 0)::int
        + (date_part('microseconds', one.time AT TIME ZONE 'UTC')::int % 100000 <> 0)::int
        + (date_part('microseconds', one.time AT TIME ZONE 'UTC')::int % 10000 <> 0)::int
$$;

-- Only the order of the values on one scale is new.
CREATE OR REPLACE VIEW geocat.catalog AS
SELECT event.event_id, origin.source_id, origin.time, origin.time_precision, origin.latitude,
       origin.longitude, origin.depth_km, origin.agency, event.event_type, region, zone,
       m, m_exact, m_sigma, geocat.m_class(m) AS m_class, m_basis, m_rule, m_scale, m_input,
       m_reason, reported.*, coalesce(origin.name, others.name) AS name,
       coalesce(origin.intensity, others.intensity) AS intensity, origin.extras, origin.geom,
       -- Once a person has set the kind, the file's doubt is of no account.
       CASE WHEN given.certainty IS NOT NULL AND NOT EXISTS (
           SELECT FROM geocat.origin AS solution
           WHERE solution.event_id = event.event_id AND solution.report_id = ANY (ARRAY(
               SELECT unnest(reports) FROM geocat.decision
               WHERE kind = 'set-type' AND undone_at IS NULL))
       ) THEN given.certainty END AS type_certainty,
       coalesce(origin.felt, others.felt) AS felt
FROM geocat.event
JOIN geocat.origin ON origin.id = event.origin_id
LEFT JOIN LATERAL (
    SELECT max(value) FILTER (WHERE scale = 'Kp') AS "Kp",
           max(value) FILTER (WHERE scale = 'Ks') AS "Ks",
           max(value) FILTER (WHERE scale = 'Kc') AS "Kc",
           max(value) FILTER (WHERE scale = 'Kpi') AS "Kpi",
           max(value) FILTER (WHERE scale = 'K') AS "K",
           max(value) FILTER (WHERE scale = 'MS') AS "MS",
           max(value) FILTER (WHERE scale = 'MLH') AS "MLH",
           max(value) FILTER (WHERE scale = 'MLV') AS "MLV",
           max(value) FILTER (WHERE scale = 'MSH') AS "MSH",
           max(value) FILTER (WHERE scale = 'MPSP') AS "MPSP",
           max(value) FILTER (WHERE scale = 'MPVA') AS "MPVA",
           max(value) FILTER (WHERE scale = 'mb') AS "mb",
           max(value) FILTER (WHERE scale = 'MPLP') AS "MPLP",
           max(value) FILTER (WHERE scale = 'MPV(B)') AS "MPV(B)",
           max(value) FILTER (WHERE scale = 'ML') AS "ML",
           max(value) FILTER (WHERE scale = 'MLh') AS "MLh_local",
           max(value) FILTER (WHERE scale = 'Mw') AS "Mw",
           max(value) FILTER (WHERE scale = 'M') AS "M_published",
           max(value) FILTER (WHERE scale = 'M0') AS "M0_Nm"
    FROM (
        SELECT DISTINCT ON (scale) scale, value
        FROM geocat.origin AS solution
        JOIN geocat.magnitude ON magnitude.origin_id = solution.id
        WHERE solution.event_id = event.event_id
          AND NOT geocat.is_out(solution.status, solution.superseded_by)
        ORDER BY scale, magnitude.agency IS DISTINCT FROM origin.agency,
                 array_position(
                     (SELECT agencies FROM geocat.agency_order WHERE position = event.agency_order),
                     magnitude.agency),
                 magnitude.agency COLLATE "C",
                 (SELECT rank FROM geocat.source WHERE id = solution.source),
                 NOT magnitude.preferred,
                 solution.id <> origin.id AND NOT (SELECT is_upgraded FROM geocat.rule_set),
                 CASE WHEN (SELECT prefers_fuller FROM geocat.rule_set)
                      THEN geocat.fullness(solution) END DESC,
                 value DESC
    ) AS best
) AS reported ON true
LEFT JOIN LATERAL (
    -- From the first agency in the alphabet, whichever file came first.
    SELECT (min(ARRAY[agency, name] COLLATE "C") FILTER (WHERE name IS NOT NULL))[2]
               COLLATE "default" AS name,
           (min(ARRAY[agency, intensity] COLLATE "C") FILTER (WHERE intensity IS NOT NULL))[2]
               COLLATE "default" AS intensity,
           (min(ARRAY[agency, felt] COLLATE "C") FILTER (WHERE felt IS NOT NULL))[2]
               COLLATE "default" AS felt
    FROM geocat.origin AS solution
    WHERE solution.event_id = event.event_id AND solution.id <> event.origin_id
      AND solution.superseded_by IS NULL
) AS others ON true
CROSS JOIN LATERAL (
    SELECT CASE WHEN origin.event_type = event.event_type THEN origin.type_certainty ELSE (
        SELECT type_certainty FROM geocat.origin AS solution
        WHERE solution.event_id = event.event_id AND solution.event_type = event.event_type
          AND NOT type_unknown AND solution.superseded_by IS NULL
        ORDER BY array_position('{known,NULL,suspected}', type_certainty) LIMIT 1
    ) END AS certainty
) AS given;
