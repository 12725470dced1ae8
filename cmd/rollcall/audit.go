package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/sink"
)

// auditLine is a finding as JSON.
type auditLine struct {
	Status     string    `json:"status"`
	Code       string    `json:"code"`
	Object     uuid.UUID `json:"object,omitzero"`
	Path       string    `json:"path,omitempty"`
	PathBase64 []byte    `json:"pathBase64,omitempty"`
	Message    string    `json:"message"`
	Cure       string    `json:"cure"`
}

type auditTotals struct {
	Damaged    int64 `json:"damaged"`
	Incomplete int64 `json:"incomplete"`
}

// auditPrinter prints and counts findings, wherever they come from.
type auditPrinter struct {
	out    *console
	totals auditTotals
	// cure is the last one printed, which findings that follow it need not repeat.
	cure string
}

func (a *app) audit() *cobra.Command {
	return &cobra.Command{
		Use:   "audit",
		Short: "Check the catalogue itself",
		Long: `Checks the database's own integrity, and that its tables agree: each digest with the event
that recorded it, each file with a copy or a deaccession, each index with its table. It reads
the whole catalogue, needs no write access, and may run beside other commands.`,
		Example: "  rollcall audit\n  rollcall audit --db backup.db",
		Args:    needs(0, 0, "no argument"),
		RunE: func(command *cobra.Command, _ []string) error {
			ctx, p := command.Context(), &auditPrinter{out: a.out}
			err := a.withCatalogue(ctx, false, func(catalogue sink.Catalogue) error { return auditCatalogue(ctx, catalogue, p.print) })
			if errors.Is(err, sink.ErrDamaged) {
				p.print(sink.Finding{Code: "database", Message: err.Error(), Cure: "restore a backup of the catalogue"})
			} else if err != nil {
				return err
			}
			return p.conclude()
		},
	}
}

// auditCatalogue makes every check.
func auditCatalogue(ctx context.Context, catalogue sink.Catalogue, report func(sink.Finding)) error {
	auditor, ok := catalogue.(sink.Auditor)
	if !ok {
		return errors.New("this kind of catalogue cannot be audited")
	}
	damaged := false
	err := auditor.Audit(ctx, func(f sink.Finding) {
		damaged = damaged || !f.Incomplete
		report(f)
	})
	if err != nil || damaged {
		return err // what damaged tables say of the drives is of no use
	}
	status, err := query.LoadStatus(ctx, catalogue, time.Now())
	for _, p := range status.Open() {
		if p.Code == query.SameFolder {
			report(sink.Finding{Code: p.Code, Incomplete: true, Path: p.Subject(), Message: p.Message,
				Cure: "let this name go with `rollcall " + p.Command + "`, which deletes no file; then ingest the other drive again"})
		}
	}
	return err
}

func (p *auditPrinter) print(f sink.Finding) {
	status := "damaged"
	if f.Incomplete {
		status = "incomplete"
		p.totals.Incomplete++
	} else {
		p.totals.Damaged++
	}
	subject := f.Code
	if f.Path != "" {
		subject += " " + name(f.Path)
	}
	if f.Object != uuid.Nil {
		subject += " (object " + f.Object.String() + ")"
	}
	printLine(p.out, auditLine{status, f.Code, f.Object, f.Path, exactly(f.Path), f.Message, f.Cure},
		fmt.Sprintf("%-10s  %s: %s", status, subject, f.Message))
	if !p.out.json && f.Cure != p.cure {
		p.cure = f.Cure
		p.out.line("%-10s  Cure: %s", "", text(f.Cure))
	}
}

func (p *auditPrinter) conclude() error {
	words := "The catalogue is sound."
	if t := p.totals; t.Damaged > 0 {
		words = "The catalogue is damaged: " + units.Plural(t.Damaged+t.Incomplete, "finding") + "."
	} else if t.Incomplete > 0 {
		words = "No damage found, but the audit is incomplete: " + units.Plural(t.Incomplete, "finding") + "."
	}
	printLine(p.out, summaryOf[auditTotals]{p.totals}, words)
	return verdict(query.Verdict{Damaged: p.totals.Damaged > 0, Incomplete: p.totals.Incomplete > 0})
}
