package budget

// MaxMemory is the most that one document may hold.
const MaxMemory = 40 << 20

// Any number of documents may hold the first tier's memory; for more they wait for a
// slot. Forty readers thus hold at most 40 × 0.5 + 6 × 4 + 40 = 84 MiB. Slots are taken
// in one order and the last tier waits for nothing, so there is no deadlock; and a
// document's result never depends on what else is being read.
var tiers = [...]struct {
	bytes int64
	slots chan struct{}
}{
	{bytes: 512 << 10},
	{bytes: 4 << 20, slots: make(chan struct{}, 6)},
	{bytes: MaxMemory, slots: make(chan struct{}, 1)},
}

// Need makes room for n bytes that the caller holds only for a moment.
func (b *Budget) Need(n int64) error {
	if n < 0 || n > MaxMemory-b.kept {
		return Exceeded("reading it needs more than %d MiB of memory", MaxMemory>>20)
	}
	for b.kept+n > tiers[b.tier].bytes {
		select {
		case tiers[b.tier+1].slots <- struct{}{}:
			b.tier++
		case <-b.ctx.Done():
			return b.Err()
		}
	}
	return nil
}

// Keep makes room for n bytes until Release or Close, and stops the budget when there is none.
func (b *Budget) Keep(n int64) error {
	if err := b.Need(n); err != nil {
		return b.stop(err)
	}
	b.kept += n
	return nil
}

// Release gives back what Keep took.
func (b *Budget) Release(n int64) { b.kept -= n }

// Close lets waiting documents go on.
func (b *Budget) Close() {
	for ; b.tier > 0; b.tier-- {
		<-tiers[b.tier].slots
	}
}
