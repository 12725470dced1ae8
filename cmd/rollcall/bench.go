package main

import (
	"cmp"
	"context"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/bench"
	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/atomicfile"
	"github.com/rollcall-archive/rollcall/internal/output"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/sink"
)

type benchCommand struct {
	*app
	options bench.Options
	output  string
}

func (a *app) bench() *cobra.Command {
	c := &benchCommand{app: a}
	command := &cobra.Command{
		Use:   "bench PATH",
		Short: "Measure your storage, and project what the collection needs",
		Long: `Measures reading, hashing, the catalogue and whole jobs on the files under PATH, names the
bottleneck, and projects sweep times, capacity and machines year by year.

PATH is only read. Records go to a scratch catalogue of the same kind as yours, which is
removed afterwards. The plan is for --size, or else for the drives in your catalogue, or else
for PATH itself.`,
		Example: `  rollcall bench /media/HD01
  rollcall bench /mnt/nas --size 400TB --copies 3 --growth 50TB --window 6h -o plan.html
  rollcall bench /mnt/nas --json > nas.json
  rollcall bench compare usb.json nas.json`,
		Args: needs(1, 1, "one folder with files like those that you keep, such as /media/HD01"),
		RunE: func(command *cobra.Command, args []string) error { return c.run(command.Context(), args[0]) },
	}
	flags, o, demand := command.Flags(), &c.options, &c.options.Demand
	flags.VarP(value(&c.output, parseOutput), "output", "o", "also write a report with charts to this HTML `file`")
	flags.Var(value(&o.Label, parseWords), "label", "`name` of the storage, for reports (default: PATH)")
	flags.Var(value(&o.Limit, parseLimit).withDefault("30s"), "time", "`time` to measure for; give a spinning disk 5m")
	flags.Var(value(&o.Repeat, parseUpTo(100)).withDefault("5"), "repeat", "`number` of runs of each measurement")

	flags.Var(value(&demand.Bytes, parseCapacity), "size", "`size` of one copy of the collection, such as 400TB")
	flags.Var(value(&demand.Files, parseFileCount), "files", "`number` of files in it (default: from the mean file size)")
	flags.Var(value(&demand.Copies, parseUpTo(maxCopies)), "copies", "`number` of copies to keep and check (default: the catalogue's, or 1)")
	flags.Var(value(&demand.Growth, bench.ParseGrowth), "growth", "yearly `growth`, such as 50TB or 15%")
	flags.Var(value(&demand.Window, parseWindow).withDefault("8h"), "window", "`time` for sweeping each night")
	flags.Var(value(&demand.Interval, parseInterval).withDefault("90d"), "interval", "`time` within which every copy is to be checked")
	flags.Var(value(&demand.Years, parseUpTo(50)).withDefault("5"), "years", "`number` of years to project")
	flags.Var(value(&demand.DriveSize, parseCapacity).withDefault("20TB"), "drive-size", "`size` of the drives to buy")

	flags.Var(value(&o.Peers.Names, parsePeers), "peers", "also race the installed ones of "+strings.Join(bench.PeerNames(), ",")+
		", on all of PATH and beyond --time; a `list` picks some, and may add "+strings.Join(bench.OptionalPeerNames(), ","))
	flags.Lookup("peers").NoOptDefVal = "all"
	flags.Var(value(&o.Algorithms, hashing.ParseSet).withDefault(hashing.Default.String()), "hash", "`list` of digests that you ingest with")
	flags.StringVar(&o.Peers.Signatures, "signatures", "", "`folder` with a PRONOM release (default: the installed one, or the core set)")
	flags.Var(value(&o.Workers, parseThreads), "workers", "`number` of hash workers in the timed jobs (default: as in verify)")
	flags.Var(value(&o.Readers, parseThreads), "readers", "`number` of reads at once in the timed jobs (default: as in verify)")
	flags.StringVar(&o.Scratch, "scratch", "", "`folder` for temporary files, best on your catalogue's disk (default: the system's)")
	command.AddCommand(a.benchCompare())
	return command
}

func (c *benchCommand) run(ctx context.Context, path string) (err error) {
	if err := c.checkOutput(ctx, c.output, sink.Drive{Root: path}); err != nil {
		return err
	}
	c.complete(&c.options.Options)
	c.options.Count = false
	c.options.Announce = func(step string) { c.out.say("Measuring: %s.", step) }
	if c.options.Signatures, err = loadSignatures(c.options.Peers.Signatures); err != nil {
		return err
	}
	if len(c.options.Peers.Names) > 0 {
		c.options.Peers.Program, err = os.Executable()
	}
	if err := cmp.Or(err, c.consultCatalogue(ctx)); err != nil {
		return err
	}
	result, err := bench.Run(ctx, path, c.options)
	if err != nil {
		return err
	}
	return cmp.Or(present(c.out, result, c.output), verdict(query.Verdict{Incomplete: result.Incomplete()}))
}

// checkOutput spares the user a long run that ends in a refused or mistyped name.
func (a *app) checkOutput(ctx context.Context, path string, more ...sink.Drive) error {
	if path == "" {
		return nil
	}
	address, _ := a.address() // without one there is no catalogue to keep clear of
	// A comparison needs no catalogue, so one that cannot be reached is no error here.
	_ = a.ifCatalogue(ctx, func(catalogue sink.Catalogue) error {
		drives, err := catalogue.Drives(ctx)
		more = append(more, drives...)
		return err
	})
	if err := output.CheckApart(path, address, more...); err != nil {
		return err
	}
	draft, err := atomicfile.New(path)
	if err == nil {
		draft.Discard()
	}
	return err
}

// ifCatalogue runs work on the user's catalogue if that exists, and makes none.
func (a *app) ifCatalogue(ctx context.Context, work func(sink.Catalogue) error) error {
	address, err := a.address()
	if err != nil {
		return err
	}
	server := ""
	if isPostgres(address) {
		server = address
	}
	exists, err := bench.HasCatalogue(ctx, server, address)
	// An address that is neither a server's nor a file's gets the usual error, which hides any password.
	if foreign := server == "" && strings.Contains(address, "://"); !foreign && !exists {
		return err
	}
	return a.withCatalogue(ctx, false, work)
}

// consultCatalogue learns the kind of the user's catalogue and, if it exists, what it holds.
func (c *benchCommand) consultCatalogue(ctx context.Context) error {
	if address, _ := c.address(); isPostgres(address) {
		c.options.Server = address
	}
	return c.ifCatalogue(ctx, func(catalogue sink.Catalogue) (err error) {
		if c.options.Scratch != "" {
			err = output.Check(ctx, catalogue, c.options.Scratch)
		}
		if err == nil {
			c.options.Demand.Drives, err = bench.Holdings(ctx, catalogue)
		}
		return err
	})
}

func (a *app) benchCompare() *cobra.Command {
	var html string
	command := &cobra.Command{
		Use:     "compare A.json B.json",
		Short:   "Set two saved results side by side",
		Example: "  rollcall bench /media/usb --json > usb.json\n  rollcall bench /mnt/nas --json > nas.json\n  rollcall bench compare usb.json nas.json -o choice.html",
		Args:    needs(2, 2, "two files, each saved from `rollcall bench PATH --json`"),
		RunE: func(command *cobra.Command, args []string) error {
			first, firstErr := bench.Load(args[0])
			second, secondErr := bench.Load(args[1])
			if err := cmp.Or(firstErr, secondErr, a.checkOutput(command.Context(), html)); err != nil {
				return err
			}
			return present(a.out, bench.Compare(first, second), html)
		},
	}
	command.Flags().VarP(value(&html, parseOutput), "output", "o", "also write a report with charts to this HTML `file`")
	return command
}

// presentable is a result of bench or of bench compare.
type presentable interface {
	WriteText(io.Writer) error
	SaveHTML(path string) error
}

func present(out *console, result presentable, html string) (err error) {
	if out.json {
		err = emit(out, result)
	} else {
		err = result.WriteText(out)
	}
	if err != nil || html == "" {
		return err
	}
	if err = result.SaveHTML(html); err == nil {
		out.say("Wrote %s", name(html))
	}
	return err
}
