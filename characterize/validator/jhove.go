package validator

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/rollcall-archive/rollcall/premis"
)

// jhoveReport is what matters in JHOVE's report on one file. EPUBCheck writes the same format.
type jhoveReport struct {
	findings
	code                    string
	files                   int
	status, module, version string
	fatal                   bool
}

func readJHOVEFormat(r io.Reader, code string) (*jhoveReport, error) {
	report := &jhoveReport{code: code}
	if err := walkReport(r, "jhove", report.visit); err != nil {
		return nil, err
	}
	if report.files != 1 {
		return nil, fmt.Errorf("its report is on %d files", report.files)
	}
	return report, nil
}

func parseJHOVE(r io.Reader) (Verdict, error) {
	report, err := readJHOVEFormat(r, "jhove-message")
	if err != nil {
		return Verdict{}, err
	}
	validity := premis.Malformed
	switch status := strings.ToLower(report.status); {
	case report.module == "" || report.module == "BYTESTREAM":
		return Verdict{}, errors.New("no module for the format read the file") // any bytes are a valid bytestream
	case status == "well-formed and valid":
		validity = premis.Valid
	case status == "well-formed, but not valid":
		validity = premis.Invalid
	case status != "not well-formed":
		return Verdict{}, fmt.Errorf("its status is %q", report.status)
	}
	if validity == premis.Valid {
		// JHOVE calls some files valid despite its own errors. Its verdict stands.
		for i := range report.kept {
			if report.kept[i].Severity == premis.SeverityError {
				report.kept[i].Severity = premis.SeverityWarning
			}
		}
	}
	return report.verdict(validity, report.module, report.code, report.status), nil
}

// parseEPUBCheck goes by the messages too, since the status is "Not well-formed" for any error.
func parseEPUBCheck(r io.Reader) (Verdict, error) {
	report, err := readJHOVEFormat(r, "epubcheck-message")
	if err != nil {
		return Verdict{}, err
	}
	validity := premis.Valid
	switch status := strings.ToLower(report.status); {
	case report.fatal:
		validity = premis.Malformed
	case status == "not well-formed" || report.count[premis.SeverityError] > 0:
		validity = premis.Invalid
	case status != "well-formed":
		return Verdict{}, fmt.Errorf("its status is %q", report.status)
	}
	return report.verdict(validity, "EPUB "+report.version, report.code, report.status), nil
}

func (j *jhoveReport) visit(e *element) {
	text := clean(string(e.text))
	switch {
	case e.is("jhove", "repInfo"):
		j.files++
	case e.is("repInfo", "status"):
		j.status = text
	case e.is("repInfo", "reportingModule"):
		j.module = text
	case e.is("repInfo", "version"):
		j.version = text
	case e.is("messages", "message"):
		j.addMessage(e, text)
	}
}

func (j *jhoveReport) addMessage(e *element, text string) {
	finding := premis.Finding{Code: j.code, Severity: premis.SeverityInfo, Message: text}
	severity := e.attr("severity")
	// EPUBCheck's text is "RSC-004, ERROR, [...]", and is finer than its attribute.
	if fields := strings.SplitN(text, ", ", 3); len(fields) == 3 && strings.HasPrefix(fields[2], "[") {
		severity = fields[1]
	} else if id := e.attr("id"); id != "" {
		finding.Message = id + ": " + text
	}
	switch strings.ToLower(severity) {
	case "fatal":
		j.fatal, finding.Severity = true, premis.SeverityError
	case "error":
		finding.Severity = premis.SeverityError
	case "warn", "warning":
		finding.Severity = premis.SeverityWarning
	}
	if offset, err := strconv.ParseInt(e.attr("offset"), 10, 64); err == nil && offset >= 0 {
		finding.Offset = &offset
	}
	j.add(finding)
}
