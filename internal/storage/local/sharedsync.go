package local

import (
	"sync"
	"time"
)

const (
	// largestShared is the largest draft that waits for a shared sync. Beyond it, the bytes cost
	// more than the sync.
	largestShared = 1 << 20
	// fewestShared is how many must wait for a sync of the whole file system to pay.
	fewestShared = 4
	// gathering is how long the first to wait gives others to join.
	gathering = 10 * time.Millisecond
	// patience ends the wait for a shared sync, which also writes what other programs have left unsynced.
	patience = 5 * time.Second
)

// sharedSync lets many small drafts wait for one sync of their whole file system.
type sharedSync struct {
	syncAll func() error
	// running keeps a round gathering while the one before it syncs.
	running sync.Mutex

	mu   sync.Mutex
	next *syncRound
}

type syncRound struct {
	members int
	done    chan struct{}
	// synced and err may be read once done is closed.
	synced bool
	err    error
}

// wait returns once all that was written before the call is on the medium. Where sharing does not
// pay, it calls own to sync just what the caller has written.
func (s *sharedSync) wait(own func() error) error {
	s.mu.Lock()
	if s.next == nil {
		s.next = &syncRound{done: make(chan struct{})}
		time.AfterFunc(gathering, s.runNext)
	}
	round := s.next
	round.members++
	s.mu.Unlock()

	select {
	case <-round.done:
		if round.synced {
			return round.err
		}
	case <-time.After(patience):
	}
	return own()
}

func (s *sharedSync) runNext() {
	s.running.Lock()
	defer s.running.Unlock()
	// Whoever comes after this may have written too late for the sync.
	s.mu.Lock()
	round := s.next
	s.next = nil
	s.mu.Unlock()
	if round.synced = round.members >= fewestShared; round.synced {
		round.err = s.syncAll()
	}
	close(round.done)
}
