package siegfried

import (
	"bufio"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"time"
)

// fakeMode makes the test binary act as sf, and says which fault it has.
const fakeMode = "ROLLCALL_FAKE_SF"

func TestMain(m *testing.M) {
	if mode := os.Getenv(fakeMode); mode != "" {
		os.Exit(actAsSF(mode))
	}
	os.Exit(m.Run())
}

// actAsSF reports each file's content as the number of its PUID, with sf's buffering and its gaps in escaping.
// Some contents are orders to misbehave.
func actAsSF(mode string) int {
	flags := flag.NewFlagSet("sf", flag.ExitOnError)
	for _, name := range []string{"json", "coe", "nr"} {
		flags.Bool(name, false, "")
	}
	for _, name := range []string{"conf", "log", "name"} {
		flags.String(name, "", "")
	}
	_ = flags.Parse(os.Args[1:])
	identifier := `{"name":"pronom","details":"the release"}`
	switch mode {
	case "no signatures":
		fmt.Fprintln(os.Stderr, "[FATAL] error opening signature file")
		return 1
	case "another program":
		fmt.Println("Salesforce CLI")
		return 0
	case "tika only":
		identifier = `{"name":"tika","details":"tika-mimetypes.xml"}`
	}
	out := bufio.NewWriterSize(os.Stdout, 512)
	fmt.Fprintf(out, `{"siegfried":"1.2.3","identifiers":[%s],"files":[`, identifier)
	for i, path := range flags.Args() {
		if mode != "no progress" {
			fmt.Fprintln(os.Stderr, progressMark+path)
		}
		if i > 0 {
			fmt.Fprint(out, ",")
		}
		fakeRecord(out, path)
	}
	fmt.Fprintln(out, "]}")
	_ = out.Flush()
	return 0
}

func fakeRecord(out io.Writer, path string) {
	content, err := os.ReadFile(path)
	if path == "-" {
		content, err = io.ReadAll(os.Stdin)
	}
	switch order, argument, _ := strings.Cut(string(content), " "); order {
	case "crash":
		panic("the fake sf crashed")
	case "hang":
		time.Sleep(time.Hour)
	case "garble":
		fmt.Fprint(out, `{"filename":"""`)
	case "misname":
		path = "another file"
	case "remove":
		_ = os.Remove(argument)
	}
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\u000A`).Replace
	if err != nil {
		fmt.Fprintf(out, `{"filename":"%s","errors": "%s","matches": []}`, escape(path), err)
		return
	}
	fmt.Fprintf(out, `{"filename":"%s","errors": "","matches": [{"ns":"tika","id":"a/b"},{"ns":"pronom","id":"fmt/%s"}]}`, escape(path), escape(string(content)))
}
