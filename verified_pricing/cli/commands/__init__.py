"""One module per command, each with `HELP`, `arguments(parser)` and `run(options) -> Output`."""
