package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/report"
	"github.com/rollcall-archive/rollcall/sink"
)

type reportCommand struct {
	*app
	options       report.Options
	drive, output string
}

func (a *app) report() *cobra.Command {
	c := &reportCommand{app: a}
	command := &cobra.Command{
		Use:   "report -o FILE.html",
		Short: "Write the state of the collection, or of one delivery, as a page",
		Long: `Writes one HTML page that needs no network or script. It starts with what needs
action, and the command that does it. With --drive it is an acceptance report to
send to the vendor, with the full lists beside it as CSV and text files. That
shows the delivery as it now stands, with its re-scans.

It reads the catalogue and no file. The exit status is 0 once the report is
written, whatever it says. For one that tells of damage, use rollcall status.`,
		Example: `  rollcall report -o collection.html
  rollcall report --drive HD01 -o HD01.html`,
		Args: needs(0, 0, "no argument: name the page with -o, and a drive with --drive"),
		PreRun: func(command *cobra.Command, _ []string) {
			if !command.Flags().Changed("copies") {
				c.options.Copies = 0
			}
		},
		RunE: a.onCatalogue(c.run),
	}
	flags := command.Flags()
	flags.VarP(value(&c.output, parseOutput), "output", "o", "the HTML `file` to write")
	flags.Var(value(&c.drive, parseWords), "drive", "write an acceptance report for the drive of this `name`")
	flags.Var(value(&c.options.Interval, parseLimit).withDefault("90d"), "interval", "`time` after which a copy's check is overdue")
	flags.Var(value(&c.options.Copies, parseUpTo(maxCopies)).withDefault("2"), "copies", "`number` of good copies that each file should have, unless the configuration says")
	flags.Var(value(&a.organization, parseWords), "organization", "`name` of your organization, for the heading")
	a.completeDrives(command)
	require(command, "output")
	return command
}

func (c *reportCommand) run(ctx context.Context, catalogue sink.Catalogue, _ []string) error {
	summary, err := c.write(ctx, catalogue)
	if err != nil {
		return err
	}
	if c.out.json {
		return emit(c.out, summary)
	}
	c.out.line("%s", summary.Verdict)
	for _, reason := range summary.Reasons {
		c.out.line("  %s", text(reason))
	}
	for _, action := range summary.Actions {
		c.out.line("  %s\n    %s", text(action.Problem), text(action.Command))
	}
	for _, path := range summary.Written {
		c.out.line("Wrote %s", name(path))
	}
	return nil
}

func (c *reportCommand) write(ctx context.Context, catalogue sink.Catalogue) (report.Summary, error) {
	c.options.Version, c.options.Organization = version, c.organization
	c.options.RequiredCopies, c.options.RequiredSites = c.settings.Copies, c.settings.Sites
	if !isPostgres(c.db) {
		c.options.Catalogue = c.db
	}
	if c.drive == "" {
		return report.Collection(ctx, catalogue, c.output, c.options)
	}
	drives, err := pipeline.SelectDrives(ctx, catalogue, c.drive)
	if err != nil {
		return report.Summary{}, err
	}
	return report.Acceptance(ctx, catalogue, drives[0], c.output, c.options)
}
