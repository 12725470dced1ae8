package edtf

import (
	"strings"
	"time"
)

// Mend returns as EDTF a time that was written as Python and SQL print one: with a space for the
// T, and perhaps another before the zone.
func Mend(text string) string {
	text = strings.Replace(strings.Replace(text, " UTC", "Z", 1), " ", "T", 1)
	return strings.ReplaceAll(text, " ", "")
}

// ForSchema returns a date as one of XML Schema's gYear, gYearMonth, date and dateTime, or ""
// if none of them says the same.
func ForSchema(text string) string {
	span, err := Parse(text)
	if err != nil || strings.Contains(text, "/") || !writable(span.First) {
		return ""
	}
	if strings.Contains(text, "T") {
		return dateTime(span.First, text)
	}
	for _, layout := range []string{"2006", "2006-01", time.DateOnly} {
		if span.First.Format(layout) == text {
			return text
		}
	}
	if span.First.Format("20060102") == text {
		return span.First.Format(time.DateOnly)
	}
	return ""
}

// unknownYear is the nearest that PREMIS 2 has to an unknown date.
const unknownYear = "UNKNOWN/UNKNOWN"

// ForPremis2 returns a date in the early draft of EDTF that the PREMIS 2.2 schema enforces.
// What that cannot say becomes the interval that the date covers.
func ForPremis2(text string) string {
	text = Mend(text)
	if exact := ForSchema(text); exact != "" {
		return exact
	}
	if text == "OPEN" {
		return text
	}
	span, _ := Parse(text) // a date that cannot be read is open at both ends
	from, to, _ := strings.Cut(text, "/")
	switch first, last := writable(span.First), writable(span.Last); {
	case first && last:
		return dateTime(span.First, from) + "/" + dateTime(span.Last, to)
	case first:
		return span.First.Format("2006-01") + "/UNKNOWN"
	case last:
		return "UNKNOWN/" + span.Last.Format("2006-01")
	}
	return unknownYear
}

func writable(t time.Time) bool { return !t.IsZero() && t.Year() >= 1 && t.Year() <= 9999 }

// maxOffset, in seconds, is the widest zone that XML Schema allows.
const maxOffset = 14 * 60 * 60

// dateTime gives a zone only if the text that it stands for has one.
func dateTime(t time.Time, text string) string {
	if _, offset := t.Zone(); offset > maxOffset || offset < -maxOffset {
		t = t.UTC()
	}
	if _, clock, _ := strings.Cut(text, "T"); strings.ContainsAny(clock, "Z+-") {
		return t.Format(time.RFC3339)
	}
	return t.Format("2006-01-02T15:04:05")
}
