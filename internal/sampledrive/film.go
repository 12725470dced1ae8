package sampledrive

import (
	"image"
	"math/rand/v2"
)

// Film returns a picture like a frame of microfilm: lines of dark strokes on grainy paper,
// inside a border of pure black.
func Film(seed uint64, width, height, border int) *image.Gray {
	random := rand.New(rand.NewPCG(seed, 14))
	picture := image.NewGray(image.Rect(0, 0, width, height))
	paint := func(area image.Rectangle, level int) {
		area = area.Intersect(picture.Rect.Inset(border))
		for y := area.Min.Y; y < area.Max.Y; y++ {
			for x := area.Min.X; x < area.Max.X; x++ {
				picture.Pix[y*width+x] = byte(level + random.IntN(16) + random.IntN(16))
			}
		}
	}
	paint(picture.Rect, 190)
	const ink, margin, leading, xHeight = 30, 20, 22, 10
	text := picture.Rect.Inset(border + margin)
	for line := text.Min.Y + leading; line < text.Max.Y; line += leading {
		for x := text.Min.X; x < text.Max.X; x += 4 + random.IntN(4) + 8*(random.IntN(9)/8) {
			base := line + random.IntN(2)
			paint(image.Rect(x, base-xHeight-5*(random.IntN(4)/3), x+2, base+4*(random.IntN(8)/7)), ink)
			bar := base - 2 - 4*random.IntN(3)
			paint(image.Rect(x, bar, x+random.IntN(7), bar+2), ink)
		}
	}
	for range width * height / 2000 { // dust
		x, y := random.IntN(width), random.IntN(height)
		paint(image.Rect(x, y, x+1+random.IntN(2), y+1+random.IntN(2)), ink)
	}
	return picture
}

// bitonal packs a picture at one bit a pixel, with black as zero.
func bitonal(picture *image.Gray) []byte {
	width, rowSize := picture.Rect.Dx(), (picture.Rect.Dx()+7)/8
	packed := make([]byte, rowSize*picture.Rect.Dy())
	for i, level := range picture.Pix {
		packed[i/width*rowSize+i%width/8] |= level >> 7 << (7 - i%width%8)
	}
	return packed
}
