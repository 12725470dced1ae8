package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"testing/fstest"

	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/sink"
	"github.com/rollcall-archive/rollcall/sink/sqlite"
)

// newArchive returns an empty catalogue, and a drive HD01 with two files.
func newArchive() (catalogue sink.Catalogue, drive string, remove func()) {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	drive = filepath.Join(folder, "HD01")
	if err := os.CopyFS(drive, fstest.MapFS{"notes/a.txt": {Data: []byte("abc")}, "notes/b.txt": {Data: []byte("def")}}); err != nil {
		log.Fatal(err)
	}
	if catalogue, err = sqlite.Create(context.Background(), filepath.Join(folder, "catalogue.db")); err != nil {
		log.Fatal(err)
	}
	return catalogue, drive, func() { _, _ = catalogue.Close(), os.RemoveAll(folder) }
}

// finish runs a job to its end. A job does nothing until its results are read.
func finish(job *pipeline.Job) pipeline.Summary {
	for result := range job.Results() {
		if result.Status != pipeline.OK && result.Status != "" {
			fmt.Println(result.Status, result.Path)
		}
	}
	summary, err := job.Summary()
	if err != nil {
		log.Fatal(err)
	}
	return summary
}

func ExampleIngest() {
	catalogue, drive, remove := newArchive()
	defer remove()

	options := pipeline.IngestOptions{CopyTo: pipeline.Destination{Root: drive + "-vault"}}
	summary := finish(pipeline.Ingest(context.Background(), catalogue, drive, options))
	fmt.Println(summary.Added, "added,", summary.Copied, "copied; damaged:", summary.Damaged())
	// Output: 2 added, 2 copied; damaged: false
}

func ExampleVerify() {
	catalogue, drive, remove := newArchive()
	defer remove()
	finish(pipeline.Ingest(context.Background(), catalogue, drive, pipeline.IngestOptions{}))
	if err := os.WriteFile(filepath.Join(drive, "notes", "b.txt"), []byte("deg"), 0o666); err != nil {
		log.Fatal(err)
	}

	summary := finish(pipeline.Verify(context.Background(), catalogue, pipeline.VerifyOptions{}))
	fmt.Println("damaged:", summary.Damaged())
	// Output:
	// changed notes/b.txt
	// damaged: true
}

// A query of the catalogue: one file's digest and copies.
func ExampleFind() {
	ctx := context.Background()
	catalogue, drive, remove := newArchive()
	defer remove()
	finish(pipeline.Ingest(ctx, catalogue, drive, pipeline.IngestOptions{}))

	subject, err := pipeline.Find(ctx, catalogue, "HD01/notes/a.txt", "")
	if err != nil {
		log.Fatal(err)
	}
	records, err := catalogue.Records(ctx, subject.Object)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(pipeline.DigestsOf(records[0].Object.Characteristics[0].Fixity).MD5)
	for _, c := range records[0].Copies {
		fmt.Println(c.Path, c.EffectiveState())
	}
	// Output:
	// 900150983cd24fb0d6963f7d28e17f72
	// notes/a.txt ok
}
