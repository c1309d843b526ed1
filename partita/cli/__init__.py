"""The `partita` command. Its modules import the heavy libraries inside functions, so that --help is instant."""

from partita.cli.app import main

__all__ = ["main"]
