//go:build !linux

package local

import (
	"errors"
	"os"
)

func (*disk) newSharedSync() *sharedSync { return nil }

func writeError(*os.File) error { return nil }

func writeBehind(*os.File) {}

func (*draft) renameAtOnce() error { return errors.ErrUnsupported }
