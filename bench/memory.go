package bench

import (
	"fmt"
	"os"
	"strings"
	"time"
)

// watchMemory follows the peak resident memory of a process, in bytes, where /proc has it. The
// figure that a wait gives would not do: on Linux it starts from the parent's peak.
func watchMemory(pid int) (stop func() float64) {
	done, result := make(chan struct{}), make(chan float64)
	go func() {
		tick, peak := time.NewTicker(20*time.Millisecond), 0.0
		defer tick.Stop()
		for {
			select {
			case <-done:
				result <- peak
				return
			case <-tick.C:
			}
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
			_, rest, _ := strings.Cut(string(status), "VmHWM:")
			var kibibytes float64
			if _, err := fmt.Sscan(rest, &kibibytes); err == nil {
				peak = kibibytes * 1024
			}
		}
	}()
	return func() float64 {
		close(done)
		return <-result
	}
}
