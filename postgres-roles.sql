-- Two roles for the service's database, so that the running service cannot change tables or switch off their triggers.
-- Run it with psql 15 or later, as a superuser, in that database. It may be run again, and it takes over existing tables.
--
--   balancing_owner     owns the tables; for migrate, restore and rebuild_tables
--   balancing_service   reads and writes rows, and nothing else

\set ON_ERROR_STOP on
\getenv owner_password POSTGRES_OWNER_PASSWORD
\getenv service_password POSTGRES_SERVICE_PASSWORD

BEGIN;
-- A statement that fails must not put a password into the server's log.
SET LOCAL log_min_error_statement = panic;

SELECT format('CREATE ROLE %I', name)
FROM unnest(ARRAY['balancing_owner', 'balancing_service']) AS name
WHERE to_regrole(name) IS NULL \gexec

ALTER ROLE balancing_owner LOGIN NOSUPERUSER NOCREATEDB NOCREATEROLE NOREPLICATION PASSWORD :'owner_password';
ALTER ROLE balancing_service LOGIN NOSUPERUSER NOCREATEDB NOCREATEROLE NOREPLICATION PASSWORD :'service_password';

-- Whoever owns the database or the schema can drop what is in it.
ALTER DATABASE :"DBNAME" OWNER TO balancing_owner;
REVOKE ALL ON DATABASE :"DBNAME" FROM PUBLIC;
GRANT CONNECT ON DATABASE :"DBNAME" TO balancing_service;
ALTER SCHEMA public OWNER TO balancing_owner;
REVOKE ALL ON SCHEMA public FROM PUBLIC;
GRANT USAGE ON SCHEMA public TO balancing_service;

-- REASSIGN OWNED refuses what the cluster's first superuser owns. Indexes and sequences follow their tables.
SELECT format('ALTER TABLE %s OWNER TO balancing_owner', oid::regclass)
FROM pg_class
WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p', 'v') AND relowner <> 'balancing_owner'::regrole \gexec

SELECT format('ALTER FUNCTION %s OWNER TO balancing_owner', oid::regprocedure)
FROM pg_proc
WHERE pronamespace = 'public'::regnamespace AND prorettype = 'trigger'::regtype AND proowner <> 'balancing_owner'::regrole \gexec

GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO balancing_service;
GRANT USAGE, SELECT ON ALL SEQUENCES IN SCHEMA public TO balancing_service;
ALTER DEFAULT PRIVILEGES FOR ROLE balancing_owner GRANT SELECT, INSERT, UPDATE, DELETE ON TABLES TO balancing_service;
ALTER DEFAULT PRIVILEGES FOR ROLE balancing_owner GRANT USAGE, SELECT ON SEQUENCES TO balancing_service;

COMMIT;
