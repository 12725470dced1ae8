package textfile

import (
	"io"
	"strings"
	"testing"
)

func TestLimiterCountsEachRecordApart(t *testing.T) {
	const limit = 2 << 20
	input := &Limiter{Reader: strings.NewReader(strings.Repeat("x", 4*limit)), What: "a record", Max: limit}
	for range 2 {
		input.Used = 0
		if _, err := io.ReadFull(input, make([]byte, limit)); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := io.ReadAll(input); err == nil || err.Error() != "a record is longer than 2 MiB" {
		t.Errorf("reading on gave %v", err)
	}
}
