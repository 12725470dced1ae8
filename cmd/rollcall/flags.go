package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline"
)

// readingFlags adds the flags of every command that reads files.
func readingFlags(command *cobra.Command, options *pipeline.Options) {
	flags := command.Flags()
	flags.Var(value(&options.Workers, parseThreads), "workers", "`number` of hash workers (default: one a core, up to 8)")
	flags.Var(value(&options.Readers, parseThreads), "readers", "`number` of reads at once on each device (default: adapts to the device)")
	flags.Var(value(&options.Rate, parseRate), "rate", "read no faster than this `rate`, such as 100MB/s")
	timeoutFlag(command, options)
}

func timeoutFlag(command *cobra.Command, options *pipeline.Options) {
	command.Flags().Var(value(&options.IOTimeout, parseLimit).withDefault("2m"), "io-timeout", "`time` that one read, write, stat or listing may take")
}

// recordingFlags adds the flags of every command that reads files and records events.
func (a *app) recordingFlags(command *cobra.Command, options *pipeline.Options) {
	readingFlags(command, options)
	waitFlag(command, options)
	a.agentFlags(command)
}

func waitFlag(command *cobra.Command, options *pipeline.Options) {
	command.Flags().Var(value(&options.Wait, units.ParseDuration).withDefault("1m"), "wait", "`time` to wait for a drive that another run is using, or that no worker has")
}

func (a *app) agentFlags(command *cobra.Command) {
	command.Flags().Var(value(&a.operator, parseWords), "operator", "`name` of the person who runs this, for the record")
	command.Flags().Var(value(&a.organization, parseWords), "organization", "`name` of their organization, for the record")
}

// complete fills in the options that come from no flag of their own.
func (a *app) complete(options *pipeline.Options) {
	options.Version, options.Operator, options.Organization = version, a.operator, a.organization
	options.Kernel = os.Getenv("ROLLCALL_KERNEL")
	options.Count = isTerminal(a.out.stderr)
}

func filterFlags(command *cobra.Command, filter *pipeline.Filter) {
	flags := command.Flags()
	flags.StringArrayVar(&filter.Include, "include", nil, "take only what matches this `glob`, such as '*.tif' (repeatable)")
	flags.StringArrayVar(&filter.Exclude, "exclude", nil, "leave out what matches this `glob`, such as 'tmp/**' (repeatable)")
	flags.BoolVar(&filter.KeepLitter, "keep-litter", false, "also take .DS_Store, Thumbs.db, System Volume Information and the like")
	command.PreRunE = func(*cobra.Command, []string) error {
		if err := filter.Validate(); err != nil {
			return usageError{err}
		}
		return nil
	}
}

func listFlags(command *cobra.Command, list *pipeline.List) {
	command.Flags().StringVar(&list.Algorithm, "algorithm", "", "`name` of the list's algorithm, where the list leaves it open")
	command.Flags().StringVar(&list.Encoding, "encoding", "", "`name` of the list's code page, such as windows-1250, if it is not Unicode")
}

func layoutFlag(command *cobra.Command, to *pipeline.Destination) {
	choiceFlag(command, &to.Layout, "layout", []string{pipeline.MirrorLayout, pipeline.UUIDLayout},
		"`layout` of the copies: mirror (the same paths; the default) or uuid (ID/ID.ext)")
}

func (a *app) drivesFlag(command *cobra.Command, names *[]string) {
	command.Flags().StringArrayVar(names, "drive", nil, "only the drive of this `name` (repeatable; default: all)")
	a.completeDrives(command)
}

func require(command *cobra.Command, flags ...string) {
	for _, flag := range flags {
		_ = command.MarkFlagRequired(flag) // fails only for a flag that does not exist
	}
}
