package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/characterize/policy"
	"github.com/rollcall-archive/rollcall/characterize/validator"
	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/identify/pronom"
	"github.com/rollcall-archive/rollcall/identify/siegfried"
	"github.com/rollcall-archive/rollcall/pipeline"
)

// analysisFlags are the flags that say what to learn about each file.
type analysisFlags struct {
	algorithms                 hashing.Set
	identifier, signatures, sf string
	policy, clamd              string
	deep, virusScan            bool
	validators                 []string
	validatorLimit             time.Duration
}

func (f *analysisFlags) addIdentification(command *cobra.Command) {
	f.identifier = "auto"
	choiceFlag(command, &f.identifier, "identifier", []string{"auto", "builtin", "siegfried", "both"},
		"identification `engine`: builtin, siegfried, both, or auto (siegfried if sf is installed)")
	command.Flags().StringVar(&f.signatures, "signatures", "", "`folder` with a PRONOM release for the built-in engine (default: the installed one, or the core set)")
	command.Flags().StringVar(&f.sf, "sf", "", "`path` of siegfried's program (default: sf on PATH)")
}

func (f *analysisFlags) add(command *cobra.Command) {
	flags := command.Flags()
	flags.Var(value(&f.algorithms, hashing.ParseSet).withDefault(hashing.Default.String()), "hash", "`list` of digests from "+hashing.All.String())
	flags.BoolVar(&f.deep, "deep", false, "decode the image data too, and look for blank frames")
	flags.BoolVar(&f.virusScan, "virus-scan", false, "have ClamAV's clamd scan each file, from the same read")
	flags.StringVar(&f.policy, "policy", "", "acceptance policy: a TOML `file`, or one of "+strings.Join(policy.Names(), ", "))
	flags.Var(value(&f.validators, parseValidators), "validator", "`list` of outside validators to run, from "+strings.Join(validator.Names(), ","))
	flags.Var(value(&f.validatorLimit, parseLimit).withDefault("5m"), "validator-timeout", "`time` that a validator may take over one file")
	f.addClamd(command)
	f.addIdentification(command)
}

func (f *analysisFlags) addClamd(command *cobra.Command) {
	command.Flags().Var(value(&f.clamd, filepath.Abs), "clamd", "the virus scanner's clamd.conf `file` (default: the drive's last, or the one at a usual place)")
}

func parseValidators(list string) ([]string, error) {
	var names []string
	for name := range strings.SplitSeq(strings.ToLower(list), ",") {
		if name = strings.TrimSpace(name); !slices.Contains(validator.Names(), name) {
			return nil, fmt.Errorf("choose from %s", strings.Join(validator.Names(), ", "))
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names, nil
}

func signatureStore() (pronom.Store, error) {
	var store pronom.Store
	if cache, err := os.UserCacheDir(); err == nil {
		store.CacheDir = filepath.Join(cache, "rollcall")
	}
	folder, err := dataFolder()
	if err == nil {
		store.Dir = filepath.Join(folder, "signatures")
	}
	return store, err
}

func loadSignatures(folder string) (*pronom.Engine, error) {
	store, err := signatureStore()
	switch {
	case folder != "":
		return pronom.Load(folder, store.CacheDir)
	case err != nil:
		return pronom.Core() // without a data folder, none can have been installed
	}
	return store.Current()
}

// load opens the engines, policy and validators, and says which are in use.
func (f *analysisFlags) load(ctx context.Context, out *console) (analysis pipeline.Analysis, err error) {
	analysis = pipeline.Analysis{Algorithms: f.algorithms, Deep: f.deep, VirusScan: f.virusScan, Clamd: f.clamd, Both: f.identifier == "both"}
	if f.policy != "" {
		if analysis.Policy, err = policy.Load(f.policy); err != nil {
			return analysis, err
		}
	}
	if analysis.Signatures, err = loadSignatures(f.signatures); err != nil {
		return analysis, err
	}
	if analysis.Siegfried, err = f.openSiegfried(ctx, out); err != nil {
		return analysis, err
	}
	out.say("Identifying with %s.", text(describeEngines(analysis)))
	if f.signatures != "" && analysis.Siegfried != nil && !analysis.Both {
		out.say("siegfried has its own signatures; to use those of --signatures, add --identifier builtin.")
	}
	for _, name := range f.validators {
		tool, err := validator.Open(ctx, name, f.validatorLimit)
		switch {
		case errors.Is(err, validator.ErrNotInstalled):
			out.say("%s", text(err.Error()))
			analysis.AbsentValidators = append(analysis.AbsentValidators, name)
		case err != nil:
			return analysis, err
		default:
			out.say("Validating with %s %s.", name, text(tool.Version()))
			analysis.Validators = append(analysis.Validators, tool)
		}
	}
	return analysis, nil
}

func (f *analysisFlags) openSiegfried(ctx context.Context, out *console) (*siegfried.Runner, error) {
	if f.identifier == "builtin" {
		return nil, nil
	}
	runner, err := siegfried.Open(ctx, f.sf)
	absent := errors.Is(err, siegfried.ErrNotFound)
	switch {
	case err == nil || ctx.Err() != nil:
		return runner, ctx.Err()
	case f.identifier != "auto" || f.sf != "":
		return nil, fmt.Errorf("%w; name it with --sf, or use --identifier builtin", err)
	case !absent:
		// Other programs are called sf too.
		out.say("The sf on PATH cannot be used: %s", text(err.Error()))
	}
	return nil, nil
}

func describeEngines(analysis pipeline.Analysis) string {
	builtin := fmt.Sprintf("the built-in engine (%s)", analysis.Signatures.Describe().Release)
	if analysis.Siegfried == nil {
		return builtin
	}
	engine := analysis.Siegfried.Describe()
	description := fmt.Sprintf("siegfried %s (%s)", engine.Version, engine.Release)
	if analysis.Both {
		description += " and " + builtin
	}
	return description
}

func onlyCoreSet(analysis pipeline.Analysis) bool {
	return analysis.Siegfried == nil && analysis.Signatures.Info().Core
}
