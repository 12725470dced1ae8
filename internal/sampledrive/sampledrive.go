// Package sampledrive writes drives of valid TIFFs, for the demonstration, benchmarks and tests.
package sampledrive

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Drive is the shape of a drive. The seed decides every pixel.
type Drive struct {
	Rolls, Frames, Width, Height int
	Seed                         string
	// FilmBits, if 1 or 8, gives pictures like film of that depth. Noise, the default, does not compress.
	FilmBits int
}

// Write creates roll_001/00001.tif and so on under a folder.
func (d Drive) Write(folder string) error {
	for roll := 1; roll <= d.Rolls; roll++ {
		rollFolder := filepath.Join(folder, fmt.Sprintf("roll_%03d", roll))
		if err := os.MkdirAll(rollFolder, 0o777); err != nil {
			return err
		}
		for frame := 1; frame <= d.Frames; frame++ {
			image := d.frame(fmt.Sprint(d.Seed, "/", roll, "/", frame))
			if err := os.WriteFile(filepath.Join(rollFolder, fmt.Sprintf("%05d.tif", frame)), image, 0o666); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d Drive) frame(seed string) []byte {
	if d.FilmBits == 0 {
		return TIFF(d.Width, d.Height, seed)
	}
	key := keyOf(seed)
	picture := Film(binary.LittleEndian.Uint64(key[:]), d.Width, d.Height, 0)
	if d.FilmBits == 1 {
		return encode(d.Width, d.Height, 1, bitonal(picture))
	}
	return encode(d.Width, d.Height, 8, picture.Pix)
}

func keyOf(seed string) (key [32]byte) {
	mix := fnv.New128a()
	mix.Write([]byte(seed))
	mix.Sum(key[:0])
	return key
}

// TIFF returns an uncompressed 8-bit grey image of noise, at 400 pixels an inch.
func TIFF(width, height int, seed string) []byte {
	noise := make([]byte, width*height)
	_, _ = rand.NewChaCha8(keyOf(seed)).Read(noise) // never fails
	return encode(width, height, 8, noise)
}

func encode(width, height, bits int, data []byte) []byte {
	const (
		headerSize                   = 8
		ascii, short, long, rational = 2, 3, 4, 5
		software, taken              = "rollcall sample\x00", "2024:03:01 09:30:00\x00"
		fieldCount, fieldSize        = 14, 12
	)
	pixels := len(data)
	directory := headerSize + pixels + pixels%2
	values := directory + 2 + fieldCount*fieldSize + 4
	le := binary.LittleEndian

	file := le.AppendUint32(append(make([]byte, 0, values+64), "II*\x00"...), uint32(directory))[:directory]
	copy(file[headerSize:], data)

	file = le.AppendUint16(file, fieldCount)
	for _, f := range [fieldCount]struct{ tag, kind, count, value int }{
		{256, long, 1, width}, {257, long, 1, height}, {258, short, 1, bits}, {259, short, 1, 1}, {262, short, 1, 1},
		{273, long, 1, headerSize}, {277, short, 1, 1}, {278, long, 1, height}, {279, long, 1, pixels},
		{282, rational, 1, values}, {283, rational, 1, values + 8}, {296, short, 1, 2},
		{305, ascii, len(software), values + 16}, {306, ascii, len(taken), values + 16 + len(software)},
	} {
		file = le.AppendUint16(le.AppendUint16(file, uint16(f.tag)), uint16(f.kind))
		file = le.AppendUint32(le.AppendUint32(file, uint32(f.count)), uint32(f.value))
	}
	for _, word := range []uint32{0, 400, 1, 400, 1} {
		file = le.AppendUint32(file, word)
	}
	return append(file, software+taken...)
}

// Rot flips one bit in the middle of a file, and leaves its size and time as they were.
func Rot(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	data[len(data)/2] ^= 1
	if err := os.WriteFile(path, data, 0o666); err != nil {
		return err
	}
	return os.Chtimes(path, info.ModTime(), info.ModTime())
}
