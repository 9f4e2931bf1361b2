-- Version 1 of the stored format. Each operation is one statement, so no lock is held while a client is waited for.
--
-- Against deadlocks, a write waits for its share, then its group, then its own row, and passes over any other
-- row that is locked. A take waits for one row and holds nothing. A sweep waits for nothing.

CREATE TABLE sealwax_items (
    key text COLLATE "C" PRIMARY KEY,
    -- UTF-8. The type text has no NUL, and depends on the database's encoding.
    value bytea NOT NULL,
    summary bytea,
    -- Milliseconds since 1970, with the clock margin.
    kept_until bigint NOT NULL,
    in_group text COLLATE "C",
    in_share text COLLATE "C",
    bytes bigint NOT NULL
);
CREATE INDEX ON sealwax_items (kept_until);
CREATE INDEX ON sealwax_items (in_group, kept_until) WHERE in_group IS NOT NULL;
CREATE INDEX ON sealwax_items (in_share, kept_until) WHERE in_share IS NOT NULL;

-- The size of a group or share is the sum of its rows here. A change adds a row, and so needs no lock.
CREATE TABLE sealwax_tallies (
    name text COLLATE "C" NOT NULL,
    items bigint NOT NULL,
    bytes bigint NOT NULL
);
CREATE INDEX ON sealwax_tallies (name);
CREATE INDEX ON sealwax_tallies (name) WHERE items <= 0;

CREATE FUNCTION sealwax_tally() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO sealwax_tallies
    SELECT * FROM (VALUES
        (OLD.in_group, -1, 0), (OLD.in_share, -1, -OLD.bytes), (NEW.in_group, 1, 0), (NEW.in_share, 1, NEW.bytes)
    ) AS change (name, items, bytes) WHERE name IS NOT NULL;
    RETURN NULL;
END $$;
CREATE TRIGGER sealwax_tally AFTER INSERT OR UPDATE OR DELETE ON sealwax_items
FOR EACH ROW EXECUTE FUNCTION sealwax_tally();

-- Replaces a name's rows by their sum, and returns it.
CREATE FUNCTION sealwax_sum(wanted text, OUT all_items bigint, OUT all_bytes bigint) LANGUAGE plpgsql AS $$
BEGIN
    WITH merged AS (
        DELETE FROM sealwax_tallies
        WHERE ctid = ANY (ARRAY(SELECT ctid FROM sealwax_tallies WHERE name = wanted FOR UPDATE SKIP LOCKED))
        RETURNING items, bytes
    )
    INSERT INTO sealwax_tallies SELECT wanted, sum(items), sum(bytes) FROM merged HAVING sum(items) <> 0 OR sum(bytes) <> 0;
    SELECT coalesce(sum(items), 0), coalesce(sum(bytes), 0) INTO all_items, all_bytes FROM sealwax_tallies WHERE name = wanted;
END $$;

-- For this transaction only, so that nothing stays on a connection that a pooler shares.
CREATE FUNCTION sealwax_begin(longest_wait bigint, is_durable boolean) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('lock_timeout', longest_wait::text, true);
    -- A plan is kept, and may have been made while the tables were empty.
    PERFORM set_config('enable_seqscan', 'off', true), set_config('enable_bitmapscan', 'off', true), set_config('jit', 'off', true);
    IF NOT is_durable THEN
        PERFORM set_config('synchronous_commit', 'off', true);
    ELSIF current_setting('synchronous_commit') IN ('off', 'local') THEN
        PERFORM set_config('synchronous_commit', 'on', true);
    END IF;
END $$;

-- Not the table's own type, which could be waited for before lock_timeout is set.
CREATE TYPE sealwax_item AS (
    key text COLLATE "C", value bytea, summary bytea, kept_until bigint,
    in_group text COLLATE "C", in_share text COLLATE "C", bytes bigint
);

-- Returns done, there or full.
CREATE FUNCTION sealwax_write(
    item sealwax_item, may_replace boolean, group_items bigint, share_items bigint, share_bytes bigint,
    now bigint, longest_wait bigint, is_durable boolean
) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    former record;
    used record;
BEGIN
    PERFORM sealwax_begin(longest_wait, is_durable);
    -- With a null, these lock nothing.
    PERFORM pg_advisory_xact_lock(hashtext('sealwax_share'), hashtext(item.in_share));
    PERFORM pg_advisory_xact_lock(hashtext('sealwax_group'), hashtext(item.in_group));
    IF NOT may_replace AND EXISTS (SELECT FROM sealwax_items WHERE key = item.key) THEN
        RETURN 'there';
    END IF;
    SELECT in_share, bytes INTO former FROM sealwax_items WHERE key = item.key FOR UPDATE;

    WHILE item.in_share IS NOT NULL LOOP
        used := sealwax_sum(item.in_share);
        IF former.in_share = item.in_share THEN
            used.all_items := used.all_items - 1;
            used.all_bytes := used.all_bytes - former.bytes;
        END IF;
        EXIT WHEN used.all_items < share_items AND used.all_bytes + item.bytes <= share_bytes;
        -- They only stop counting, since this node's clock alone must not end a replay entry.
        UPDATE sealwax_items SET in_share = NULL WHERE key = ANY (ARRAY(
            SELECT key FROM sealwax_items WHERE in_share = item.in_share AND kept_until <= now AND key <> item.key
            ORDER BY kept_until LIMIT 16 FOR UPDATE SKIP LOCKED
        ));
        IF NOT FOUND THEN
            RETURN 'full';
        END IF;
    END LOOP;

    INSERT INTO sealwax_items SELECT (item).* ON CONFLICT (key) DO UPDATE
    SET (value, summary, kept_until, in_group, in_share, bytes)
        = (item.value, item.summary, item.kept_until, item.in_group, item.in_share, item.bytes)
    WHERE may_replace;
    IF NOT FOUND THEN
        RETURN 'there';
    END IF;

    IF item.in_group IS NOT NULL THEN
        used := sealwax_sum(item.in_group);
        IF used.all_items > group_items THEN
            DELETE FROM sealwax_items WHERE key = ANY (ARRAY(
                SELECT key FROM sealwax_items WHERE in_group = item.in_group AND key <> item.key
                ORDER BY kept_until LIMIT used.all_items - group_items FOR UPDATE SKIP LOCKED
            ));
        END IF;
    END IF;
    RETURN 'done';
END $$;

CREATE FUNCTION sealwax_get(wanted text, now bigint, longest_wait bigint) RETURNS SETOF bytea LANGUAGE plpgsql AS $$
BEGIN
    PERFORM sealwax_begin(longest_wait, false);
    RETURN QUERY SELECT value FROM sealwax_items WHERE key = wanted AND kept_until > now;
END $$;

CREATE FUNCTION sealwax_list(wanted text, now bigint, longest_wait bigint) RETURNS SETOF bytea LANGUAGE plpgsql AS $$
BEGIN
    PERFORM sealwax_begin(longest_wait, false);
    RETURN QUERY SELECT coalesce(summary, value) FROM sealwax_items WHERE in_group = wanted AND kept_until > now;
END $$;

CREATE FUNCTION sealwax_take(wanted text, now bigint, longest_wait bigint) RETURNS bytea LANGUAGE plpgsql AS $$
DECLARE
    taken bytea;
BEGIN
    PERFORM sealwax_begin(longest_wait, true);
    DELETE FROM sealwax_items WHERE key = wanted
    RETURNING CASE WHEN kept_until > now THEN coalesce(summary, value) END INTO taken;
    RETURN taken;
END $$;

-- Returns whether there may be more. A row goes only when the node's clock and the database's both say so.
CREATE FUNCTION sealwax_sweep(now bigint, most bigint, longest_wait bigint) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    latest bigint := least(now, extract(epoch FROM clock_timestamp()) * 1000);
    swept bigint;
    summed bigint;
BEGIN
    PERFORM sealwax_begin(longest_wait, false);
    DELETE FROM sealwax_items WHERE key = ANY (ARRAY(
        SELECT key FROM sealwax_items WHERE kept_until <= latest ORDER BY kept_until LIMIT most FOR UPDATE SKIP LOCKED
    ));
    GET DIAGNOSTICS swept = ROW_COUNT;
    PERFORM sealwax_sum(name) FROM (SELECT DISTINCT name FROM sealwax_tallies WHERE items <= 0 LIMIT most) AS shrunk;
    GET DIAGNOSTICS summed = ROW_COUNT;
    RETURN greatest(swept, summed) >= most;
END $$;
