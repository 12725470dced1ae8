package local

import (
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestWhoWaitsForWhichSync(t *testing.T) {
	errDisk := errors.New("I/O error")
	for name, c := range map[string]struct {
		waiters     int
		takes       time.Duration
		err         error
		shared, own int64
	}{
		"many share one":          {100, time.Second, nil, 1, 0},
		"a few sync their own":    {fewestShared - 1, time.Second, nil, 0, fewestShared - 1},
		"a failure is everyone's": {10, time.Second, errDisk, 1, 0},
		"a slow one is left":      {10, time.Hour, nil, 1, 10},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var shared, own atomic.Int64
				s := sharedSync{syncAll: func() error { shared.Add(1); time.Sleep(c.takes); return c.err }}
				var waiters sync.WaitGroup
				for range c.waiters {
					waiters.Go(func() {
						if err := s.wait(func() error { own.Add(1); return nil }); !errors.Is(err, c.err) {
							t.Errorf("got %v", err)
						}
					})
				}
				waiters.Wait()
				time.Sleep(c.takes)
				if shared.Load() != c.shared || own.Load() != c.own {
					t.Errorf("%d shared syncs and %d own", shared.Load(), own.Load())
				}
			})
		})
	}
}

func TestNoneReliesOnASyncThatBeganBeforeItCame(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var lastBegan atomic.Pointer[time.Time]
		s := sharedSync{syncAll: func() error {
			began := time.Now()
			time.Sleep(gathering)
			lastBegan.Store(&began)
			return nil
		}}
		var waiters sync.WaitGroup
		for range 200 {
			time.Sleep(gathering / 7)
			waiters.Go(func() {
				came, own := time.Now(), false
				if err := s.wait(func() error { own = true; return nil }); err != nil || !own && lastBegan.Load().Before(came) {
					t.Errorf("came at %v, and returned with %v after a sync from %v", came, err, lastBegan.Load())
				}
			})
		}
		waiters.Wait()
	})
}
