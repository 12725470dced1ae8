package workbook

import (
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/internal/xmlread"
)

// numberFormat is as much of a cell's format as changes what its number means.
type numberFormat struct {
	date bool
	// digits is the width of a format such as 000, which shows roll 7 as 007.
	digits uint8
}

// maxFormats is above the 65,490 cell formats that Excel allows.
const maxFormats = 1 << 20

func (b *book) readFormats(name string) error {
	custom := map[int]numberFormat{}
	return b.eachElement(name, func(p *part, list xml.StartElement) error {
		if list.Name.Local != "numFmts" && list.Name.Local != "cellXfs" {
			return nil
		}
		return p.eachChild(func(e xml.StartElement) error {
			id, _ := strconv.Atoi(xmlread.Attr(e, "numFmtId")) // without one, it is 0: General
			switch e.Name.Local {
			case "numFmt":
				custom[id] = parseFormat(xmlread.Attr(e, "formatCode"))
			case "xf":
				format, ok := custom[id]
				if !ok {
					format.date = isBuiltInDate(id)
				}
				b.formats = append(b.formats, format)
			}
			if len(custom)+len(b.formats) > maxFormats {
				return errors.New("it has more formats than Excel allows")
			}
			return nil
		})
	})
}

// isBuiltInDate follows ECMA-376 part 1, 18.8.30. The two later ranges are East Asian.
func isBuiltInDate(id int) bool {
	return id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id == 36 || id >= 50 && id <= 58
}

// literals matches what a format shows as it is, and its colours and locales.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]`)

func parseFormat(code string) numberFormat {
	if strings.Trim(code, "0") == "" {
		return numberFormat{digits: uint8(min(len(code), 15))}
	}
	return numberFormat{date: strings.ContainsAny(literals.ReplaceAllString(code, ""), "yYdD")}
}

// number writes a cell's number to the 15 digits that a spreadsheet keeps, and a date in ISO 8601.
func (b *book) number(value, style string) string {
	n, err := strconv.ParseFloat(value, 64)
	if err != nil {
		return value
	}
	var format numberFormat
	if i, _ := strconv.Atoi(style); i >= 0 && i < len(b.formats) {
		format = b.formats[i]
	}
	const lastDay = 2958465 // of the year 9999
	switch {
	case format.date && n >= 0 && n <= lastDay:
		return b.date(n)
	case format.digits > 1 && n == math.Trunc(n) && math.Abs(n) < 1e15:
		return fmt.Sprintf("%0*.0f", format.digits, n)
	}
	return strconv.FormatFloat(n, 'G', 15, 64)
}

func (b *book) date(days float64) string {
	switch {
	case b.from1904:
		days += 1462
	case days < 60:
		days++ // Excel counts a 29 February 1900
	}
	whole, fraction := math.Modf(days)
	t := time.Date(1899, time.December, 30+int(whole), 0, 0, int(math.Round(fraction*86400)), 0, time.UTC)
	return strings.TrimSuffix(t.Format(time.DateTime), " 00:00:00")
}
