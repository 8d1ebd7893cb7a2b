"""The `mdao-rcs` command. A subcommand imports what it needs when it runs, so that each starts quickly."""
