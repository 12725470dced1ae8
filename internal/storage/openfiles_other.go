//go:build !unix

package storage

import "math"

// OpenFileLimit returns how many files this process may have open.
func OpenFileLimit() int { return math.MaxInt32 }
