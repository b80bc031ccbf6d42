-- Takes the plant from version 1 to 2. Stations of release 0.1.0 go on working: their tables keep
-- their columns, and the rules are triggers. What stations change only through functions is in
-- calstation_state, and what reporting tools read is in calstation_report.

DROP SCHEMA IF EXISTS calstation_state, calstation_report CASCADE;
CREATE SCHEMA calstation_state;
CREATE SCHEMA calstation_report;
SET LOCAL search_path = calstation_state, calstation, pg_temp;

-- Each station belongs to the login that first wrote as it.
CREATE TABLE logins (station text PRIMARY KEY, login name NOT NULL);

CREATE FUNCTION act_as(who text) RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  INSERT INTO logins VALUES (who, session_user) ON CONFLICT DO NOTHING;
  IF (SELECT login FROM logins WHERE station = who) <> session_user THEN
    RAISE 'station % belongs to another login', who USING ERRCODE = 'CS001';
  END IF;
END $$;

CREATE FUNCTION sha(text) RETURNS text LANGUAGE sql IMMUTABLE
  AS $$ SELECT encode(sha256(convert_to($1, 'UTF8')), 'hex') $$;

CREATE TABLE record_index (id text PRIMARY KEY, order_number text, profile text, verdict text,
  simulated boolean, job text, finished text);
CREATE INDEX ON record_index (order_number);
CREATE INDEX ON calstation.entries (station, position);
CREATE INDEX ON calstation.entries (kind, station, position) WHERE kind NOT IN ('record', 'document');
CREATE INDEX ON calstation.claims (lower(serial));
CREATE INDEX ON calstation.records (serial text_pattern_ops);
CREATE INDEX ON calstation.records (entry);

CREATE FUNCTION index_record(body json) RETURNS void LANGUAGE sql SET search_path FROM CURRENT AS $$
  INSERT INTO record_index SELECT * FROM json_to_record(body) AS r (id text, "order" text,
    profile text, verdict text, simulated boolean, job text, finished text) ON CONFLICT DO NOTHING
$$;
SELECT count(index_record(body::json)) FROM records JOIN entries ON digest = entry;

CREATE FUNCTION check_entry() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER
SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM act_as(NEW.station), pg_advisory_xact_lock(hashtext(NEW.station));
  IF NEW.digest IS DISTINCT FROM sha(concat(NEW.previous, E'\n', NEW.kind, E'\n', NEW.body)) THEN
    RAISE 'entry % does not match its digest', NEW.position USING ERRCODE = 'CS002';
  END IF;
  IF EXISTS (SELECT FROM entries WHERE digest = NEW.digest) THEN
    RETURN NULL;
  END IF;
  -- A restored station is a new one, and goes on from any entry of its earlier self.
  IF NEW.position <> 1 + coalesce((SELECT position FROM entries WHERE digest = NEW.previous),
                                  CASE WHEN NEW.previous IS NULL THEN 0 ELSE -2 END)
     OR NEW.position < 1 OR NOT coalesce((
       SELECT digest = NEW.previous FROM entries WHERE station = NEW.station
       ORDER BY position DESC, digest = NEW.previous DESC LIMIT 1),
       NOT EXISTS (SELECT FROM entries WHERE station = NEW.station)) THEN
    RAISE 'entry % does not continue the station''s chain', NEW.position USING ERRCODE = 'CS002';
  END IF;
  NEW.received := clock_timestamp();
  RETURN NEW;
END $$;
CREATE TRIGGER checked BEFORE INSERT ON calstation.entries FOR EACH ROW EXECUTE FUNCTION check_entry();

-- The other tables that a station writes: a row is its own, or agrees with the entry that it indexes.
CREATE FUNCTION check_row() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER
SET search_path FROM CURRENT AS $$
DECLARE
  source entries;
  agrees boolean := true;
BEGIN
  IF TG_TABLE_NAME IN ('records', 'documents', 'files') THEN
    SELECT * INTO source FROM entries WHERE digest = NEW.entry;
  END IF;
  CASE TG_TABLE_NAME
  WHEN 'stations' THEN PERFORM act_as(NEW.id);
  WHEN 'claims' THEN PERFORM act_as(NEW.station);
  WHEN 'files' THEN PERFORM act_as(source.station);
  WHEN 'snapshots' THEN agrees := NEW.digest = sha(NEW.body);
  WHEN 'documents' THEN
    agrees := source.kind = 'document' AND (NEW.number, NEW.record)
      = (source.body::json ->> 'number', source.body::json ->> 'record');
  WHEN 'records' THEN
    agrees := source.kind = 'record' AND (NEW.id, NEW.serial) IS NOT DISTINCT FROM
      (source.body::json ->> 'id', source.body::json ->> 'serial');
    PERFORM index_record(source.body::json) WHERE agrees;
  END CASE;
  IF agrees IS NOT TRUE THEN
    RAISE 'a row for % does not match its entry or digest', TG_TABLE_NAME USING ERRCODE = 'CS002';
  END IF;
  RETURN NEW;
END $$;
DO $$
DECLARE name text;
BEGIN
  FOREACH name IN ARRAY ARRAY['stations', 'claims', 'files', 'snapshots', 'documents', 'records'] LOOP
    EXECUTE format('CREATE TRIGGER checked BEFORE INSERT ON calstation.%I FOR EACH ROW'
                   ' EXECUTE FUNCTION check_row()', name);
  END LOOP;
END $$;

-- A new epoch begins when the database turns out to have been restored from a backup.
CREATE TABLE epochs (epoch integer PRIMARY KEY, fingerprint text NOT NULL,
  begun timestamptz NOT NULL DEFAULT clock_timestamp(), resumed boolean NOT NULL DEFAULT false);
ALTER TABLE calstation.leases ADD epoch integer;

-- A restored dump has other files, and a restore to a point in time another timeline.
CREATE FUNCTION fingerprint() RETURNS text LANGUAGE sql AS $$
  SELECT concat_ws(' ', (pg_control_system()).system_identifier,
    (pg_control_checkpoint()).timeline_id, pg_relation_filenode('calstation.leases'),
    (SELECT oid FROM pg_database WHERE datname = current_database()))
$$;
INSERT INTO epochs VALUES (1, fingerprint(), DEFAULT, true);

-- `lost_since` is the last contact of a station that knows of rows which are gone, or NULL.
CREATE FUNCTION present_epoch(lost_since timestamptz) RETURNS epochs LANGUAGE plpgsql
SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE latest epochs;
BEGIN
  SELECT * INTO latest FROM epochs ORDER BY epoch DESC LIMIT 1;
  IF latest.fingerprint <> fingerprint() OR latest.begun <= lost_since THEN
    INSERT INTO epochs VALUES (latest.epoch + 1, fingerprint()) ON CONFLICT DO NOTHING;
    SELECT * INTO latest FROM epochs ORDER BY epoch DESC LIMIT 1;
  END IF;
  RETURN latest;
END $$;

-- Epoch 0 marks a lease that a station had before a restore, and now enters again. Any other first
-- lease after a restore leaves room for the ones that the server has forgotten.
CREATE FUNCTION check_lease() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER
SET search_path FROM CURRENT AS $$
DECLARE
  now epochs;
  room bigint;
BEGIN
  PERFORM act_as(NEW.station), pg_advisory_xact_lock(hashtext('calstation numbers'));
  now := present_epoch(NULL);
  IF EXISTS (SELECT FROM leases WHERE series = NEW.series AND last >= NEW.first
             AND (first <= NEW.last OR NEW.epoch IS DISTINCT FROM 0)) THEN
    RETURN NULL;
  END IF;
  IF NEW.epoch = 0 THEN
    RETURN NEW;
  END IF;
  NEW.epoch := now.epoch;
  IF now.epoch > 1 AND now.begun > clock_timestamp() - interval '90 days'
     AND NOT EXISTS (SELECT FROM leases WHERE series = NEW.series AND epoch = now.epoch) THEN
    room := greatest(10000, 20 * (NEW.last - NEW.first + 1) * (SELECT count(DISTINCT name) FROM stations));
    NEW.first := NEW.first + room;
    NEW.last := NEW.last + room;
  END IF;
  RETURN NEW;
END $$;
CREATE TRIGGER checked BEFORE INSERT ON calstation.leases FOR EACH ROW EXECUTE FUNCTION check_lease();

CREATE TABLE check_ins (station text PRIMARY KEY, head bigint NOT NULL, synced timestamptz);

-- `began` is when a sync began that is now complete, or NULL at its start.
CREATE FUNCTION check_in(who text, latest bigint, began timestamptz) RETURNS timestamptz
LANGUAGE sql SECURITY DEFINER SET search_path FROM CURRENT AS $$
  SELECT act_as(who);
  INSERT INTO check_ins VALUES (who, latest, began) ON CONFLICT (station)
    DO UPDATE SET head = latest, synced = coalesce(began, check_ins.synced);
  SELECT clock_timestamp();
$$;

-- A restored or rebuilt station has a new id and its old name.
CREATE VIEW station_status AS
  SELECT DISTINCT ON (name) name, id, coalesce(c.synced, e.received) AS last_sync,
    greatest(c.head - coalesce(e.position, c.head), 0) AS backlog,
    k.body::json ->> 'at' AS last_check, k.body::json ->> 'alarm' AS alarm
  FROM stations s LEFT JOIN check_ins c ON c.station = s.id
  LEFT JOIN LATERAL (SELECT position, received FROM entries WHERE station = s.id
                     ORDER BY position DESC LIMIT 1) e ON true
  LEFT JOIN LATERAL (SELECT body FROM entries JOIN stations t ON t.id = station
                     WHERE kind = 'check' AND t.name = s.name
                     ORDER BY entries.received DESC, position DESC LIMIT 1) k ON true
  ORDER BY name, s.received DESC;

-- The serial numbers of orders, and typed ones, that one station may give to blank items.
CREATE TABLE holds (folded text PRIMARY KEY, serial text NOT NULL, station text NOT NULL);
CREATE INDEX ON holds (serial);

CREATE FUNCTION is_leased_to_another(serial text, who text) RETURNS boolean LANGUAGE sql
SET search_path FROM CURRENT AS $$
  SELECT EXISTS (
    SELECT FROM leases, split_part(series, '{counter}', 1) prefix, split_part(series, '{counter}', 2) suffix,
      substr(serial, length(prefix) + 1, greatest(length(serial) - length(prefix) - length(suffix), 0)) digits
    WHERE station <> who AND serial = prefix || digits || suffix
      AND CASE WHEN digits ~ '^[0-9]{1,15}$' THEN digits::bigint BETWEEN first AND last END)
$$;

-- Returns up to `most` of the `wanted` numbers, in their order. With NULL it enters again the ones
-- that the station had before a restore.
CREATE FUNCTION hold(who text, wanted json, most integer) RETURNS SETOF text LANGUAGE plpgsql
SECURITY DEFINER SET search_path FROM CURRENT AS $$
DECLARE
  now epochs;
  silent text;
  number text;
BEGIN
  PERFORM act_as(who), pg_advisory_xact_lock(hashtext('calstation numbers'));
  now := present_epoch(NULL);
  SELECT string_agg(name, ', ') INTO silent FROM station_status WHERE NOT now.resumed
    AND last_sync BETWEEN now.begun - interval '90 days' AND now.begun;
  IF most IS NOT NULL AND silent IS NOT NULL THEN
    RAISE 'it was restored, and these stations have not synced since: %', silent USING ERRCODE = 'CS003';
  END IF;
  FOR number IN SELECT json_array_elements_text(wanted) LOOP
    EXIT WHEN most <= 0;
    CONTINUE WHEN EXISTS (SELECT FROM holds WHERE folded = lower(number) AND (station, serial) <> (who, number))
      OR EXISTS (SELECT FROM claims WHERE lower(serial) = lower(number))
      OR is_leased_to_another(substring(number FROM '[ -~]*$'), who);
    INSERT INTO holds VALUES (lower(number), number, who) ON CONFLICT DO NOTHING;
    most := most - 1;
    RETURN NEXT number;
  END LOOP;
END $$;

CREATE FUNCTION give_back(who text, numbers json) RETURNS void LANGUAGE sql SECURITY DEFINER
SET search_path FROM CURRENT AS $$
  SELECT act_as(who);
  DELETE FROM holds WHERE station = who AND serial IN (SELECT json_array_elements_text(numbers));
$$;

-- Every revision of every order line. One that was removed has no body.
CREATE TABLE order_lines (number text, profile text, revision integer, body text, station text NOT NULL,
  received timestamptz NOT NULL DEFAULT now(), PRIMARY KEY (number, profile, revision));
CREATE VIEW latest_order_lines AS
  SELECT DISTINCT ON (number, profile) * FROM order_lines ORDER BY number, profile, revision DESC;

CREATE FUNCTION put_orders(who text, lines json) RETURNS void LANGUAGE sql SECURITY DEFINER
SET search_path FROM CURRENT AS $$
  SELECT act_as(who), pg_advisory_xact_lock(hashtext('calstation orders'));
  INSERT INTO order_lines (number, profile, revision, body, station)
  SELECT number, profile, greatest(l.revision, coalesce(known.revision, 0) + 1), l.body, who
  FROM json_to_recordset(lines) AS l (number text, profile text, revision integer, body text)
  LEFT JOIN latest_order_lines known USING (number, profile) WHERE known.body IS DISTINCT FROM l.body;
$$;

CREATE VIEW calstation_report.points AS
  SELECT r.id AS record, r.serial, i.simulated, p.*
  FROM records r JOIN record_index i USING (id) JOIN entries ON digest = entry,
    json_to_recordset(body::json -> 'points') AS p (phase text, quantity text, unit text,
      nominal float8, frequency float8, reference float8, reading float8, error_percent float8,
      uncertainty_percent float8, tolerance_percent float8, verdict text);

CREATE VIEW calstation_report.documents AS
  SELECT d.number, d.record, r.serial, i.verdict, i.simulated,
    (e.body::json ->> 'issued')::timestamptz AS issued, e.body::json ->> 'replaces' AS replaces,
    e.body::json ->> 'authority' IS DISTINCT FROM 'awaited' OR d.number IN (
      SELECT body::json ->> 'number' FROM entries WHERE kind = 'release') AS released,
    s.name AS station
  FROM calstation.documents d JOIN entries e ON digest = d.entry JOIN stations s ON s.id = e.station
  JOIN records r ON r.id = d.record JOIN record_index i ON i.id = r.id;

CREATE VIEW calstation_report.units AS
  SELECT DISTINCT ON (serial, simulated) serial, simulated, profile, verdict, job, order_number,
    finished::timestamptz, count(*) OVER (PARTITION BY serial, simulated) AS attempts, id AS record
  FROM records JOIN record_index USING (id) JOIN entries ON digest = entry
  WHERE serial IS NOT NULL AND job NOT IN ('check', 'study', 'commission')
  ORDER BY serial, simulated, (body::json ->> 'attempt')::integer DESC, finished::timestamptz DESC;

CREATE VIEW calstation_report.orders AS
  SELECT number, profile, body::json ->> 'customer' AS customer,
    (body::json ->> 'quantity')::integer AS quantity,
    (SELECT count(DISTINCT serial) FROM record_index i JOIN records USING (id)
     WHERE order_number = l.number AND i.profile = l.profile AND NOT simulated
       AND verdict IN ('pass', 'measured')) AS done
  FROM latest_order_lines l WHERE body IS NOT NULL;

CREATE VIEW calstation_report.stations AS SELECT name, last_sync, backlog, last_check, alarm FROM station_status;

SET LOCAL search_path = calstation;
