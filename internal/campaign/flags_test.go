package campaign

import "flag"

var (
	faultsWanted = flag.Int("faults", 80, "start histories until this many faults have struck")
	plainFolders = flag.Bool("plain", false, "keep the drives in plain folders, where copies can share syncs, and not on a tmpfs")
	firstSeed    = flag.Uint64("seed", 1, "the first history's seed; odd seeds run on SQLite, even ones on PostgreSQL")
)
