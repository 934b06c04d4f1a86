"""Reads users' tables as people save them (docs/tables.md)."""
