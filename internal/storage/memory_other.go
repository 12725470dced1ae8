//go:build !linux

package storage

// Reserve returns memory for reads that is only taken as it is touched.
func Reserve(size int) (memory []byte, free func()) { return NewLargeBuffer(size), func() {} }

func preferHugePages(memory []byte) []byte { return memory }
