package storage

import "unsafe"

// Alignment of offset, length and buffer that suits direct I/O on any common device.
const Alignment = 4096

const hugePage = 2 << 20

// RoundUp returns the least aligned length that holds n bytes.
func RoundUp(n int) int { return (n + Alignment - 1) &^ (Alignment - 1) }

// NewBuffer returns memory fit for uncached reads.
func NewBuffer(size int) []byte { return align(make([]byte, size+Alignment), Alignment, size) }

// NewLargeBuffer is NewBuffer in huge pages, where the system has them.
func NewLargeBuffer(size int) []byte {
	return preferHugePages(align(make([]byte, size+hugePage), hugePage, size))
}

func align(memory []byte, boundary uintptr, size int) []byte {
	skip := int(-uintptr(unsafe.Pointer(&memory[0])) & (boundary - 1))
	return memory[skip : skip+size : skip+size]
}
