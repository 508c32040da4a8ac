"""One module for each `kronbeam` command."""
