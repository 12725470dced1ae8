package codec

import "github.com/rollcall-archive/rollcall/characterize/internal/probe"

// Raw shows uncompressed data to the watcher for blank images. There is nothing to decode,
// so it stops at the first pixel that differs.
func Raw(in *probe.Cursor, out *Output) error {
	for out.Blank.Watching() && in.Remaining() > 0 {
		data, err := in.Take(int(min(in.Remaining(), 1<<10)))
		if err != nil {
			return err
		}
		out.Blank.Show(data)
	}
	return nil
}

// PackBits decodes the run-length coding of TIFF 6.0, section 9.
func PackBits(in *probe.Cursor, out *Output) error {
	var run [128]byte
	for out.got < out.Want {
		header, err := in.ReadByte()
		if err != nil {
			return out.ranOut(err)
		}
		if header == 128 {
			continue
		}
		stored, times := int(header)+1, 1
		if header > 128 {
			stored, times = 1, 257-int(header)
		}
		data, err := in.Take(stored)
		if err != nil {
			return out.ranOut(err)
		}
		if times > 1 && out.Blank.Watching() {
			for i := range times {
				run[i] = data[0]
			}
			data = run[:times]
		}
		out.Blank.Show(data)
		out.got += int64(stored * times)
	}
	switch {
	case out.got > out.Want: // no run may cross the end of a row
		return Faultf(Corrupt, "its last run goes %d bytes past the last pixel", out.got-out.Want)
	case out.Want == out.Full && in.Remaining() > maxTrailing:
		return Faultf(Untidy, "%d bytes follow the last pixel", in.Remaining())
	}
	return nil
}
