// Command mksample writes a sample drive, or damages one file of it.
package main

import (
	"flag"
	"log"

	"github.com/rollcall-archive/rollcall/internal/sampledrive"
)

func main() {
	var drive sampledrive.Drive
	flag.IntVar(&drive.Rolls, "rolls", 2, "number of rolls")
	flag.IntVar(&drive.Frames, "frames", 12, "frames on each roll")
	flag.IntVar(&drive.Width, "width", 3982, "width in pixels")
	flag.IntVar(&drive.Height, "height", 5223, "height in pixels")
	flag.IntVar(&drive.FilmBits, "film", 0, "write pictures like film, of 1 or 8 `bits`, and not noise")
	rot := flag.Bool("rot", false, "flip one bit of the file at PATH instead")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: mksample [flags] PATH")
	}
	drive.Seed = flag.Arg(0)
	act := drive.Write
	if *rot {
		act = sampledrive.Rot
	}
	if err := act(flag.Arg(0)); err != nil {
		log.Fatal(err)
	}
}
