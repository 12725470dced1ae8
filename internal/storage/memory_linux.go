package storage

import "golang.org/x/sys/unix"

// Reserve returns memory for reads that is only taken as it is touched, and lies outside Go's heap.
func Reserve(size int) (memory []byte, free func()) {
	mapped, err := unix.Mmap(-1, 0, size+hugePage, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		return NewLargeBuffer(size), func() {}
	}
	return preferHugePages(align(mapped, hugePage, size)), func() { _ = unix.Munmap(mapped) }
}

// preferHugePages makes a direct read of a chunk one segment for the device, and not 256.
func preferHugePages(memory []byte) []byte {
	_ = unix.Madvise(memory, unix.MADV_HUGEPAGE) // small pages work too
	return memory
}
