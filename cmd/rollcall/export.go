package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/exchange"
	"github.com/rollcall-archive/rollcall/sink"
)

const exportHelp = `Writes the records of the whole catalogue, a drive, or one roll or file, given as an id,
DRIVE/PATH or a path on this machine.

  csh        JSON Lines in the CSH-PREMIS profile, a record for each file
  premis     PREMIS 3.0 XML with MIX; rollcall import takes it back in full
  mets       the same in METS 1.12, with a file section and the frames in order
  ndk        METS with PREMIS 2.2, documentMD, ndktech and MIX, for the NDK
  csv        a row for each copy, for a spreadsheet
  droid      DROID's CSV
  md5sum     a list for md5sum -c; run that in the drive's top folder
  sha256sum  the same for sha256sum -c
  hashdeep   the same for hashdeep -a -k LIST -l -r .
  bagit      a new bag of the files, each checked while it is copied; needs -o`

func (a *app) export() *cobra.Command {
	var options exchange.ExportOptions
	var drive, output string
	command := &cobra.Command{
		Use:   "export [ID|PATH] --format FORMAT",
		Short: "Write records as PREMIS, METS, CSV, a checksum list or a bag",
		Long:  exportHelp,
		Example: `  rollcall export --format premis -o catalogue.xml
  rollcall export --format csh --drive HD01 > HD01.jsonl
  rollcall export HD01/roll_001 --format bagit -o roll_001-bag`,
		Args: needs(0, 1, "at most one id or path"),
		PreRunE: func(*cobra.Command, []string) error {
			if output == "-" {
				output = ""
			}
			switch {
			case options.Format == exchange.BagIt && output == "":
				return usagef("a bag is a folder: name a new one with -o")
			case options.Strict && options.Format != exchange.CSH:
				return usagef("--strict goes only with --format csh")
			}
			return nil
		},
		RunE: a.onCatalogue(func(ctx context.Context, catalogue sink.Catalogue, args []string) (err error) {
			a.complete(&options.Options)
			if options.Subject, err = exportSubject(ctx, catalogue, args, drive); err != nil {
				return err
			}
			return a.runExport(ctx, catalogue, output, options)
		}),
	}
	choiceFlag(command, &options.Format, "format", exchange.Formats(), "`format` to write: "+strings.Join(exchange.Formats(), ", "))
	command.Flags().StringVar(&drive, "drive", "", "only the drive of this `name`")
	command.Flags().StringVarP(&output, "output", "o", "", "`path` of the file or bag to write (default: standard output)")
	command.Flags().BoolVar(&options.Strict, "strict", false, "with csh, leave out the events that the profile lacks, and count them")
	timeoutFlag(command, &options.Options)
	a.agentFlags(command)
	a.completeDrives(command)
	require(command, "format")
	return command
}

func exportSubject(ctx context.Context, catalogue sink.Catalogue, args []string, drive string) (pipeline.Subject, error) {
	switch {
	case len(args) > 0:
		return pipeline.Find(ctx, catalogue, args[0], drive)
	case drive == "":
		return pipeline.Subject{}, nil
	}
	drives, err := pipeline.SelectDrives(ctx, catalogue, drive)
	if err != nil {
		return pipeline.Subject{}, err
	}
	return pipeline.Subject{Object: drives[0].Entity, Drive: drives[0], Folder: true}, nil
}

func (a *app) runExport(ctx context.Context, catalogue sink.Catalogue, output string, options exchange.ExportOptions) (err error) {
	results := exchangeResults{console: a.out, aside: output == ""}
	options.Tell = results.tell
	var totals exchange.Exported
	if output == "" {
		totals, err = exchange.Export(ctx, catalogue, a.out, options)
	} else {
		totals, err = exchange.ExportTo(ctx, catalogue, output, options)
	}
	if results.finish(); err != nil {
		return err
	}
	switch {
	case output != "" && a.out.json:
		if err := emit(a.out, summaryOf[exchange.Exported]{totals}); err != nil {
			return err
		}
	case output != "" && totals.Files+totals.Objects > 0:
		a.out.line("Wrote %s to %s.", counted(tally{totals.Files, "file"},
			tally{totals.Objects - totals.Files, "other object"}, tally{totals.Events, "event"}), name(output))
	}
	return exchangeVerdict(totals.Verdict)
}
