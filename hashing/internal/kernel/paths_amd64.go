//go:build amd64 && !purego

package kernel

import (
	"hash"

	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"
)

// Paths returns the vector paths that this processor can run, widest first.
func Paths() []Path {
	if !cpu.X86.HasAVX2 {
		return nil
	}
	var extensions []Kernel
	if cpuid.CPU.Supports(cpuid.SHA) {
		extensions = []Kernel{{2, SHA256, sha256Extensions}}
	}
	avx2 := Path{Name: "avx2", Kernels: append([]Kernel{
		{16, MD5, md5AVX2}, {8, SHA1, sha1AVX2}, {8, SHA256, sha256AVX2}, {4, SHA512, sha512AVX2},
	}, extensions...)}
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512BW {
		return []Path{avx2}
	}
	return []Path{{Name: "avx512", NewBLAKE3: func() hash.Hash { return new(blake3Tree) }, Kernels: append([]Kernel{
		{16, MD5 | SHA256, md5sha256AVX512},
		{16, MD5, md5AVX512}, {16, SHA1, sha1AVX512}, {16, SHA256, sha256AVX512}, {8, SHA512, sha512AVX512},
	}, extensions...)}, avx2}
}
