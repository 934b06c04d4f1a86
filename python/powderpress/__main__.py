"""Lets `python -m powderpress` stand in for the `powderpress` command."""

from powderpress.cli import main

raise SystemExit(main())
