package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rollcall-archive/rollcall/pipeline/exchange"
	"github.com/rollcall-archive/rollcall/premis"
)

func (a *app) recordMetadata() *cobra.Command {
	var set [][2]string
	var unset []string
	var reason string
	command := &cobra.Command{
		Use:   "metadata PATH --set FIELD=VALUE",
		Short: "Change an object's metadata, and record the old values",
		Long: `FIELD is one of these, with your own word for the one in capitals:

  preservationLevel  the care that the object is to get
  identifier:TYPE    a further identifier
  property:NAME      a significant property
  arrange:NAME       a label of arrangement, for all in a roll or drive
  inhibitor:TYPE     what an inhibitor, such as a password, blocks
  compositionLevel   how many times a file is packed or encrypted
  storage:MEDIUM     where a copy is that rollcall does not check, as on tape`,
		Example: `  rollcall record metadata HD01/roll_001 --set identifier:shelfmark=MF-1041 --set preservationLevel=full`,
		Args:    needs(1, 1, "one file, roll or drive"),
	}
	command.Flags().Var(repeated(&set, parsePair), "set", "`FIELD=VALUE` to set (repeatable)")
	command.Flags().Var(repeated(&unset, parseWords), "unset", "`FIELD` to remove (repeatable)")
	wordsFlag(command, &reason, "reason", "`text` that says why, for the record")
	command.MarkFlagsOneRequired("set", "unset")
	return a.recordWith(command, func(ctx context.Context, r *recording, args []string) error {
		values := map[string]string{}
		for _, field := range unset {
			values[field] = ""
		}
		for _, pair := range set {
			values[pair[0]] = pair[1]
		}
		if len(values) < len(set)+len(unset) {
			return usagef("a field is named twice")
		}
		object, err := r.Object(ctx, args[0], r.drive)
		if err != nil {
			return err
		}
		changed, err := r.Metadata(ctx, object, values, reason)
		if err != nil {
			return err
		}
		line := recordedLine{Recorded: "metadata", ID: object.String(), Changed: changed}
		if len(changed) == 0 {
			return r.done(line, "Nothing to record: %s is so already.", name(args[0]))
		}
		return r.done(line, "Changed %s of %s.", text(strings.Join(changed, ", ")), name(args[0]))
	})
}

func (a *app) recordRepresentation() *cobra.Command {
	var title string
	command := &cobra.Command{
		Use:     "representation FILE... --name NAME",
		Short:   "Record that files, in this order, together render one work",
		Example: `  rollcall record representation /media/HD01/roll_001/000{01..40}.tif --name "Register of 1871"`,
		Args:    needs(1, -1, "one or more files"),
	}
	wordsFlag(command, &title, "name", "`name` of the representation")
	require(command, "name")
	return a.recordWith(command, func(ctx context.Context, r *recording, args []string) error {
		files, err := r.objects(ctx, args...)
		if err != nil {
			return err
		}
		id, err := r.Representation(ctx, title, files)
		if err != nil {
			return err
		}
		return r.done(recordedLine{Recorded: "representation", ID: id.String()}, "Recorded the representation as object %s.", id)
	})
}

func (a *app) recordEnvironment() *cobra.Command {
	environment := exchange.Environment{Purpose: "render"}
	command := &cobra.Command{
		Use:     "environment PATH... --name NAME",
		Short:   "Record software or hardware that objects need",
		Example: `  rollcall record environment HD01 --name LibTIFF --version 4.6 --function software --function library`,
		Args:    needs(1, -1, "one or more files, rolls or drives"),
	}
	wordsFlag(command, &environment.Name, "name", "`name` of the software or hardware")
	wordsFlag(command, &environment.Version, "version", "its `version`")
	wordsFlag(command, &environment.Origin, "origin", "`name` of its maker")
	command.Flags().Var(repeated(&environment.Functions, parseWords), "function", "`text` that says what it is, the most general first (repeatable)")
	termFlag(command, &environment.Purpose, "purpose", exchange.EnvironmentPurposes(), "`purpose` for which it is needed")
	wordsFlag(command, &environment.Note, "note", "`text` of a note")
	require(command, "name")
	return a.recordWith(command, func(ctx context.Context, r *recording, args []string) error {
		objects, err := r.objects(ctx, args...)
		if err != nil {
			return err
		}
		id, err := r.Environment(ctx, objects, environment)
		if err != nil {
			return err
		}
		return r.done(recordedLine{Recorded: "environment", ID: id.String()}, "Recorded the environment as object %s.", id)
	})
}

func (a *app) recordSignature() *cobra.Command {
	signature := premis.Signature{Encoding: "base64"}
	command := &cobra.Command{
		Use:     "signature FILE --method NAME --value TEXT --rules TEXT",
		Short:   "Record a file's digital signature, without validating it",
		Example: `  rollcall record signature HD01/deed.pdf --method RSA-SHA256 --value "$(base64 deed.sig)" --rules "openssl dgst -verify"`,
		Args:    needs(1, 1, "one file"),
	}
	wordsFlag(command, &signature.Method, "method", "`name` of the algorithms")
	wordsFlag(command, &signature.Value, "value", "the signature as `text`")
	termFlag(command, &signature.Encoding, "encoding", exchange.Vocabulary{"base64", "hex"}, "`encoding` of that text")
	wordsFlag(command, &signature.ValidationRules, "rules", "`text` that says how to validate it")
	wordsFlag(command, &signature.Signer, "signer", "`name` of who signed")
	require(command, "method", "value", "rules")
	return a.recordWith(command, func(ctx context.Context, r *recording, args []string) error {
		file, err := r.Object(ctx, args[0], r.drive)
		if err == nil {
			err = r.Signature(ctx, file, signature)
		}
		if err != nil {
			return err
		}
		return r.done(recordedLine{Recorded: "signature", ID: file.String()}, "Recorded the signature of %s.", name(args[0]))
	})
}
