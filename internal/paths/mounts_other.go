//go:build !linux

package paths

func nameUnder(_, path string) string { return path }

func holdsPartOf(_, _ string) bool { return false }
