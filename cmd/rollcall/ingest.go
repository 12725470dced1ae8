package main

import (
	"cmp"
	"context"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/batchsheet"
	"github.com/rollcall-archive/rollcall/internal/output"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/sink"
)

type ingestCommand struct {
	*app
	options    pipeline.IngestOptions
	analysis   analysisFlags
	batch      string
	distribute distribution
}

func (a *app) ingest() *cobra.Command {
	c := &ingestCommand{app: a}
	command := &cobra.Command{
		Use:   "ingest PATH",
		Short: "Hash, identify and record every file of a drive",
		Long: `Reads each file under PATH once, to hash, identify and characterize it, and records it in
the catalogue. Nothing is written to the drive.

Run it again to resume, or to add new files. Recorded files are not read again, except
that one whose size or time differs is checked against its record.`,
		Example: `  rollcall ingest /media/HD01
  rollcall ingest /media/HD01 --manifest /media/HD01/checksums.md5 --copy-to /vault/HD01
  rollcall ingest /media/HD01 --policy ndnp --deep
  rollcall ingest /media/RESCANS --replaces HD01 --copy-to /vault/HD01
  rollcall ingest --batch transfers.csv --layout uuid`,
		Args: func(command *cobra.Command, args []string) error {
			if c.batch != "" {
				return needs(0, 0, "a folder or --batch, not both")(command, args)
			}
			return needs(1, 1, "one folder, such as /media/HD01")(command, args)
		},
		RunE: func(command *cobra.Command, args []string) error { return c.run(command.Context(), args) },
	}
	flags := command.Flags()
	flags.Var(value(&c.options.Drive, parseDriveName), "drive", "`name` of the drive (default: the last element of PATH)")
	flags.Var(value(&c.options.Replaces, parseWords), "replaces", "PATH has re-scans and late frames for the drive of this `name`, at the same paths")
	flags.BoolVar(&c.options.Force, "force", false, "take re-scans even if they are worse than what they replace")
	c.analysis.add(command)
	filterFlags(command, &c.options.Filter)
	flags.StringVar(&c.options.Manifest.Path, "manifest", "", "compare with the vendor's checksum `list`, or with the lists and sidecars in a folder; a bag needs no flag")
	flags.Var(value(&c.options.Manifest.Originator, parseWords), "vendor", "`name` of whoever made the list, for the record")
	flags.BoolVar(&c.options.Manifest.Replace, "replace-list", false, "withdraw the drive's earlier lists as wrong, with all that only they objected to")
	listFlags(command, &c.options.Manifest)
	flags.StringVar(&c.options.CopyTo.Root, "copy-to", "", "write a verified copy of each file to this `folder`, from the same read")
	flags.Var(value(&c.options.CopyTo.Name, parseDriveName), "as", "drive `name` for that folder (default: its last element, and the one before it if that is taken)")
	layoutFlag(command, &c.options.CopyTo)
	flags.StringVar(&c.batch, "batch", "", "take in each row of a CSV or .xlsx `sheet` with columns source, destination and arrange:…")
	a.recordingFlags(command, &c.options.Options)
	c.distribute.add(command, "batch", "copy-to", "manifest", "replaces")
	for _, flag := range []string{"drive", "copy-to", "as", "manifest", "replaces"} {
		command.MarkFlagsMutuallyExclusive("batch", flag)
	}
	return command
}

func (c *ingestCommand) run(ctx context.Context, args []string) error {
	if to := c.options.CopyTo; to.Root == "" && c.batch == "" && (to.Name != "" || to.Layout != "") {
		return usagef("--as and --layout need --copy-to")
	}
	if c.analysis.clamd != "" && !c.analysis.virusScan && c.options.Replaces == "" {
		return usagef("--clamd needs --virus-scan")
	}
	if list := c.options.Manifest; list.Replace && list.Path == "" {
		return usagef("--replace-list needs --manifest, with the right list or the folder of a bag")
	}
	transfers, err := c.transfers(args)
	if err != nil {
		return err
	}
	if err := c.checkSources(transfers); err != nil {
		return err
	}
	c.complete(&c.options.Options)
	if c.options.Manifest.Replace {
		c.options.Operator = cmp.Or(c.options.Operator, loginName()) // a decision names its author
	}
	if c.options.Analysis, err = c.analysis.load(ctx, c.out); err != nil {
		return err
	}
	return c.withSpreader(ctx, c.distribute, true, c.options.Wait, func(catalogue sink.Catalogue, spreader pipeline.Spreader) error {
		if c.options.Spread = spreader; spreader != nil {
			c.out.say("Each worker identifies its files with its own engine.")
		}
		job := pipeline.IngestBatch(ctx, catalogue, transfers, c.options)
		if c.batch == "" {
			job = pipeline.Ingest(ctx, catalogue, args[0], c.options)
		}
		summary, err := c.conclude(ctx, job, c.distribute.tell(c.tell))
		if c.out.json && summary.Unidentified > 0 && onlyCoreSet(c.options.Analysis) {
			c.out.say("%s", coreSetHint(summary.Unidentified))
		}
		return err
	})
}

// transfers reads a sheet's relative paths as starting from the sheet's own folder.
func (c *ingestCommand) transfers(args []string) ([]pipeline.Transfer, error) {
	if c.batch == "" {
		return []pipeline.Transfer{{Source: args[0]}}, nil
	}
	rows, err := batchsheet.Read(c.batch, c.options.Manifest.Encoding)
	fromSheet := func(path string) string {
		if path == "" || filepath.IsAbs(path) {
			return path
		}
		return filepath.Join(filepath.Dir(c.batch), path)
	}
	var transfers []pipeline.Transfer
	for _, row := range rows {
		transfer := pipeline.Transfer{Source: fromSheet(row.Source), Destination: fromSheet(row.Destination)}
		for _, label := range row.Arrangement {
			transfer.Arrangement = append(transfer.Arrangement, pipeline.Label(label))
		}
		transfers = append(transfers, transfer)
	}
	return transfers, err
}

// checkSources runs before the catalogue is opened, which may create it.
func (c *ingestCommand) checkSources(transfers []pipeline.Transfer) error {
	address, err := c.address()
	for _, t := range transfers {
		err = cmp.Or(err, output.CheckCatalogue(address, t.Source))
	}
	return err
}

func (c *ingestCommand) tell(s *summaryText) {
	s.byPolicy = c.options.Policy != nil
	s.out.line("Recorded %s%s %s.", units.Plural(s.Added, "new file"), s.onDrives(), s.effort())
	s.lineIf(s.AlreadyRecorded, "Already recorded, and not read again: %s.", units.Plural(s.AlreadyRecorded, "file"))
	s.lineIf(s.Replaced, "Of those, files that supersede another: %s.", units.Count(s.Replaced))
	s.lineIf(s.Resent, "Delivered again unchanged, and recorded as copies: %s.", units.Plural(s.Resent, "file"))
	others := s.Files - s.Added - s.Resent
	s.lineIf(others, "Also looked at, with no new record: %s.", units.Plural(others, "file"))
	s.copies()
	s.leftOut()
	s.lineIf(s.New, "Not in the checksum list: %s.", units.Plural(s.New, "file"))
	if s.Unidentified > 0 && onlyCoreSet(c.options.Analysis) {
		s.out.line("%s", coreSetHint(s.Unidentified))
	}
	if s.verdict("No problems") {
		s.next("%s proves that every byte is still there", s.command("verify"+s.driveFlag()))
	}
	if s.Replaced > 0 {
		s.carryHint()
	}
	if s.Malformed+s.Invalid+s.Rejected > 0 {
		s.next("%s lists the faulty files, and what to do", s.command("list --problems"+s.driveFlag()))
	}
	if (c.options.Manifest.Path != "" || s.AgainstList > 0) && s.Changed+s.Missing > s.Offered {
		s.offerHint()
		s.next("ask the vendor for the files that differ from the list or were not delivered")
		if c.options.Manifest.Path != "" && !c.options.Manifest.Replace {
			s.next("if this list is the wrong one, give the right one with --replace-list")
		}
		s.accessRemedies()
		return
	}
	s.remedies()
}
