package zeros

// Block is the unit in which file systems and most disks lose data.
const Block = 4096

// Within returns the part of the run from start up to end. Its Len is not positive if there is none.
func (r Run) Within(start, end int64) Run { return Run{max(r.Start, start), min(r.End, end)} }

// chanceZeros is how many zeros sound data may happen to have beside a lost sector.
const chanceZeros = 7

// StartsOnSector reports whether the run begins where a disk sector does.
func (r Run) StartsOnSector() bool { return -r.Start&(MinRun-1) <= chanceZeros }

// EndsOnSector reports whether the run ends where a disk sector does.
func (r Run) EndsOnSector() bool { return r.End%MinRun <= chanceZeros }

// FollowsSectors reports whether the run begins and ends where disk sectors do. Of the runs
// that a writer makes, one in 4,096 does.
func (r Run) FollowsSectors() bool {
	return r.Len() >= MinRun && r.StartsOnSector() && r.EndsOnSector()
}
