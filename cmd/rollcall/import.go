package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline/exchange"
	"github.com/rollcall-archive/rollcall/sink"
)

const importHelp = `Reads PREMIS 2 or 3 as XML, alone or in METS, or CSH records as mongoexport writes them.
FILE may be packed with gzip; - is standard input. Identifiers, digests and history are kept,
and importing twice adds nothing.

No archived file is read. Each is registered where its last replication or filenameChange put
it, so that rollcall verify checks it against its original digests. If the archive has moved
since, add --at to that. A file without a usable path or digest is reported, with status 4.`

func (a *app) importRecords() *cobra.Command {
	var options exchange.ImportOptions
	command := &cobra.Command{
		Use:   "import FILE",
		Short: "Take in PREMIS, METS or CSH records from elsewhere",
		Long:  importHelp,
		Example: `  rollcall import records.json --drive archive
  rollcall verify --drive archive --at /mnt/archive`,
		Args: needs(1, 1, "one file"),
		RunE: func(command *cobra.Command, args []string) (err error) {
			ctx, results := command.Context(), exchangeResults{console: a.out}
			a.complete(&options.Options)
			options.Tell = results.tell
			document, err := readDocument(ctx, args[0], options)
			if err != nil {
				return err
			}
			defer document.Close()
			return a.withCatalogue(ctx, true, func(catalogue sink.Catalogue) error {
				totals, err := document.Import(ctx, catalogue)
				if results.finish(); err != nil {
					return err
				}
				return cmp.Or(a.tellImported(totals), exchangeVerdict(totals.Verdict))
			})
		},
	}
	flags := command.Flags()
	flags.StringVar(&options.Root, "root", "", "top `folder` of the drive that the files are on, where relative paths start (default: the deepest folder that holds them all)")
	flags.Var(value(&options.Drive, parseDriveName), "drive", "`name` for that drive (default: the folder's)")
	flags.Var(value(&options.Namespace, parseWords), "namespace", "`text` that keeps this file's local identifiers apart from those of others")
	a.agentFlags(command)
	return command
}

func readDocument(ctx context.Context, path string, options exchange.ImportOptions) (*exchange.Document, error) {
	if path == "-" {
		return exchange.Read(ctx, "standard input", os.Stdin, options)
	}
	file, err := os.Open(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot read %s: %w", path, failure.Err)
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder: name a file of records, or take in its files with `rollcall ingest`", path)
	}
	return exchange.Read(ctx, path, file, options)
}

func (a *app) tellImported(totals exchange.Imported) error {
	if a.out.json {
		return emit(a.out, summaryOf[exchange.Imported]{totals})
	}
	added := counted(tally{totals.Objects, "object"}, tally{totals.Events, "event"}, tally{totals.Agents, "agent"},
		tally{totals.Rights, "rights statement"}, tally{totals.Copies, "file location"})
	a.out.line("Imported %s.", cmp.Or(added, "nothing new"))
	if totals.Known > 0 {
		a.out.line("The catalogue had %s already, whose description stays as it was.", units.Plural(totals.Known, "object"))
	}
	if totals.Copies > 0 {
		s := summaryText{db: a.db}
		s.Drives = totals.Drives
		a.out.line("No file has been read: check them with %s.", s.command("verify"+s.driveFlag()))
	}
	return nil
}
