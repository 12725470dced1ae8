// Command apidiff prints the incompatible changes between the modules in two folders, and fails if there are any.
//
// It stands in for golang.org/x/exp/cmd/apidiff, which knows a type by its package and name. That command reports a type
// that moved behind an alias as changed, and then does not compare its fields and methods.
package main

import (
	"errors"
	"fmt"
	"go/types"
	"os"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "apidiff:", err)
		os.Exit(1)
	}
}

func run(folders []string) error {
	if len(folders) != 2 {
		return errors.New("usage: apidiff RELEASED-FOLDER CURRENT-FOLDER")
	}
	released, err := load(folders[0])
	if err != nil {
		return err
	}
	current, err := load(folders[1])
	if err != nil {
		return err
	}
	resolveAliases(released, current)
	report := apidiff.ModuleChanges(released, current)
	if !slices.ContainsFunc(report.Changes, func(c apidiff.Change) bool { return !c.Compatible }) {
		return nil
	}
	return errors.Join(report.TextIncompatible(os.Stdout, false), errors.New("these changes break programs that use the release"))
}

// load returns the packages that another module can import.
func load(folder string) (*apidiff.Module, error) {
	// With -trimpath, the build cache serves a release in whichever folder it is unpacked.
	config := packages.Config{Dir: folder, BuildFlags: []string{"-trimpath"}, Mode: packages.NeedName | packages.NeedTypes | packages.NeedModule}
	loaded, err := packages.Load(&config, "./...")
	if err != nil {
		return nil, fmt.Errorf("loading %s: %w", folder, err)
	}
	if packages.PrintErrors(loaded) > 0 {
		return nil, fmt.Errorf("the code in %s does not compile", folder)
	}
	var module apidiff.Module
	for _, p := range loaded {
		if p.Name != "main" && !isInternal(p.Types) {
			module.Path, module.Packages = p.Module.Path, append(module.Packages, p.Types)
		}
	}
	if len(module.Packages) == 0 {
		return nil, fmt.Errorf("%s has no public package", folder)
	}
	slices.SortFunc(module.Packages, func(a, b *types.Package) int { return strings.Compare(a.Path(), b.Path()) })
	return &module, nil
}

func isInternal(p *types.Package) bool {
	return p != nil && strings.Contains(p.Path()+"/", "/internal/")
}

// resolveAliases gives each type, in both modules, the package and name by which the release made it public.
func resolveAliases(released, current *apidiff.Module) {
	for _, old := range released.Packages {
		i := slices.IndexFunc(current.Packages, func(p *types.Package) bool { return p.Path() == old.Path() })
		for _, name := range old.Scope().Names() {
			named := exportedType(old, name)
			if i < 0 || named == nil {
				continue
			}
			if isInternal(named.Obj().Pkg()) {
				declareIn(old, name)
			}
			if named.Obj().Pkg() == old && named.Obj().Name() == name {
				declareIn(current.Packages[i], name)
			}
		}
	}
}

// exportedType returns the defined type that an exported name stands for, or nil.
func exportedType(p *types.Package, name string) *types.Named {
	object, ok := p.Scope().Lookup(name).(*types.TypeName)
	if !ok || !object.Exported() {
		return nil
	}
	named, _ := types.Unalias(object.Type()).(*types.Named)
	return named
}

// declareIn makes the type behind an alias look as if it were declared in the alias's place.
// It overwrites the type's name object, so every signature that mentions the type follows.
func declareIn(p *types.Package, name string) {
	if named := exportedType(p, name); named != nil && named.TypeArgs().Len() == 0 {
		*named.Obj() = *types.NewTypeName(named.Obj().Pos(), p, name, named)
	}
}
