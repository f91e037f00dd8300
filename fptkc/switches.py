"""The ways, rewrites and scheduling rules that can be switched off, and the inputs each pays on."""

SWITCHES: dict[str, str] = {"carries": "subset sums and tables with given margins"}
