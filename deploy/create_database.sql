-- Dagster's database and its role. Run it as PostgreSQL's superuser, with the password in SLOTTING_DB_PASSWORD.
\set ON_ERROR_STOP on
\getenv password SLOTTING_DB_PASSWORD
CREATE ROLE slotting LOGIN PASSWORD :'password';
CREATE DATABASE slotting OWNER slotting ENCODING 'UTF8' TEMPLATE template0;
