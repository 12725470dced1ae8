package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/identify/pronom"
	"github.com/rollcall-archive/rollcall/identify/siegfried"
	"github.com/rollcall-archive/rollcall/internal/units"
)

// signaturesLine is the JSON of the signatures command.
type signaturesLine struct {
	Core                bool   `json:"core"`
	Folder              string `json:"folder,omitempty"`
	SignatureFile       string `json:"signatureFile,omitempty"`
	SignatureVersion    string `json:"signatureVersion,omitempty"`
	ContainerFile       string `json:"containerFile,omitempty"`
	ContainerVersion    string `json:"containerVersion,omitempty"`
	Formats             int    `json:"formats"`
	Signatures          int    `json:"signatures"`
	ContainerSignatures int    `json:"containerSignatures"`
	// Siegfried is the version of the sf on PATH, and SiegfriedRelease its signatures.
	Siegfried        string `json:"siegfried,omitempty"`
	SiegfriedRelease string `json:"siegfriedRelease,omitempty"`
}

func (a *app) signatures() *cobra.Command {
	var folder string
	command := &cobra.Command{
		Use:   "signatures",
		Short: "Show, update or import the PRONOM signatures",
		Long: `Shows the signatures that identification uses. Until a PRONOM release is installed, the
built-in engine has a core set for the formats of digitization drives.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			engine, err := loadSignatures(folder)
			if err != nil {
				return err
			}
			return a.showSignatures(command, engine.Info())
		},
	}
	command.Flags().StringVar(&folder, "signatures", "", "show the release in this `folder` instead")
	command.AddCommand(a.updateSignatures(), &cobra.Command{
		Use:     "import FILE...",
		Short:   "Install DROID signature and container files, without a network",
		Example: "  rollcall signatures import DROID_SignatureFile_V122.xml \\\n    container-signature-20260119.xml",
		Args:    needs(1, -1, "a DROID signature file, a container signature file or both"),
		RunE: func(command *cobra.Command, files []string) error {
			return a.install(command, func(store pronom.Store) (pronom.Info, bool, error) {
				info, err := store.Import(files...)
				return info, true, err
			})
		},
	})
	return command
}

func (a *app) updateSignatures() *cobra.Command {
	var site string
	command := &cobra.Command{
		Use:   "update",
		Short: "Fetch the newest PRONOM release from The National Archives",
		Args:  needs(0, 0, "no argument"),
		RunE: func(command *cobra.Command, _ []string) error {
			return a.install(command, func(store pronom.Store) (pronom.Info, bool, error) {
				return store.Update(command.Context(), cmp.Or(site, os.Getenv("ROLLCALL_PRONOM_URL"), pronom.DefaultURL))
			})
		},
	}
	command.Flags().StringVar(&site, "url", "", "`address` of a mirror (default $ROLLCALL_PRONOM_URL, or "+pronom.DefaultURL+")")
	return command
}

func (a *app) install(command *cobra.Command, act func(pronom.Store) (pronom.Info, bool, error)) error {
	store, err := signatureStore()
	if err != nil {
		return err
	}
	info, changed, err := act(store)
	if err != nil {
		return err
	}
	if changed {
		a.out.say("Installed. `rollcall reidentify` brings recorded files up to this release.")
	} else {
		a.out.say("The installed release is the newest.")
	}
	return a.showSignatures(command, info)
}

func (a *app) showSignatures(command *cobra.Command, info pronom.Info) error {
	line := signaturesLine{
		Core: info.Core, Folder: info.Dir, SignatureFile: info.SignatureFile, SignatureVersion: info.SignatureVersion,
		ContainerFile: info.ContainerFile, ContainerVersion: info.ContainerVersion,
		Formats: info.Formats, Signatures: info.Signatures, ContainerSignatures: info.ContainerSignatures,
	}
	if runner, err := siegfried.Open(command.Context(), ""); err == nil {
		line.Siegfried, line.SiegfriedRelease = runner.Describe().Version, runner.Describe().Release
	}
	if a.out.json {
		return emit(a.out, line)
	}
	if info.Core {
		a.out.line("Built-in engine: the core set")
	} else {
		a.out.line("Built-in engine: %s and %s", name(info.SignatureFile), name(cmp.Or(info.ContainerFile, "no container signatures")))
		a.out.line("  in %s", name(info.Dir))
	}
	a.out.line("  %s, %s, %s", units.Plural(int64(info.Formats), "format"), units.Plural(int64(info.Signatures), "signature"),
		units.Plural(int64(info.ContainerSignatures), "container signature"))
	if line.Siegfried == "" {
		a.out.line("siegfried: no working sf on PATH, so the built-in engine is the default")
	} else {
		a.out.line("siegfried %s, the default: %s", text(line.Siegfried), text(line.SiegfriedRelease))
	}
	if info.Core {
		a.out.line("Next: `rollcall signatures update` installs all of PRONOM; without a network, use `rollcall signatures import`.")
	}
	return nil
}
