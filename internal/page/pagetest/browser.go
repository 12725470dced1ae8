// Package pagetest looks at pages in Chromium, as their readers will.
package pagetest

import (
	"bytes"
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// Browser is one tab of a headless Chromium.
type Browser struct {
	t   *testing.T
	ctx context.Context
}

func program(t *testing.T) string {
	for _, name := range []string{os.Getenv("ROLLCALL_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("Chromium is not installed; ROLLCALL_CHROMIUM can name it")
	return ""
}

// Start starts a browser that ends with the test, or skips the test if there is none.
func Start(t *testing.T) *Browser {
	options := []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(program(t)), chromedp.Headless, chromedp.DisableGPU, chromedp.NoFirstRun, chromedp.StartTimeout(2 * time.Minute),
	}
	for _, flag := range []string{"disable-quic", "disable-background-networking", "disable-component-update", "disable-sync", "disable-dev-shm-usage"} {
		options = append(options, chromedp.Flag(flag, true))
	}
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // it does not start as root otherwise
	}
	ctx, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stopAllocator)
	ctx, stop := chromedp.NewContext(ctx)
	t.Cleanup(stop)
	return &Browser{t, ctx}
}

func run[T any](b *Browser, action chromedp.Action[T]) T {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, action)
	if err != nil {
		b.t.Fatal(err)
	}
	return result
}

// flaws is a script that lists what no page may have.
const flaws = `[
	...[...document.querySelectorAll('script, img, link, iframe, object, a, form, [src], [href], [onerror], [onload]')].map(e => 'a <' + e.localName + '>'),
	...performance.getEntriesByType('resource').map(r => 'a request for ' + r.name),
	...(document.documentElement.scrollWidth > innerWidth ? ['content wider than the window'] : []),
	...(getComputedStyle(document.querySelector('main')).display == 'grid' ? [] : ['no style']),
	...(/NaN|Inf\b|%!|ZgotmplZ/.test(document.body.innerHTML) ? ['a figure that was not worked out'] : []),
	...[...document.querySelectorAll('.chart text, .chart circle')].filter(e => {
		const part = e.getBoundingClientRect(), chart = e.ownerSVGElement.getBoundingClientRect();
		return part.left < chart.left - 1 || part.right > chart.right + 1 || part.top < chart.top - 1 || part.bottom > chart.bottom + 1;
	}).map(e => 'a label or point outside its chart: ' + e.outerHTML),
	...[...document.querySelectorAll('body *')].flatMap(e => [...e.childNodes]).filter(n => n.nodeType == Node.TEXT_NODE).flatMap(n =>
		[...n.data.matchAll(/\d\d+/g)].filter(number => {
			const range = new Range();
			range.setStart(n, number.index);
			range.setEnd(n, number.index + number[0].length);
			return new Set([...range.getClientRects()].filter(r => r.width > 0).map(r => r.top)).size > 1;
		}).map(number => 'a line break within ' + number[0] + ' of ' + n.data)),
]`

// asPrinted applies the rules for paper in place of those for a small screen, or the reverse.
const asPrinted = `for (const rule of document.styleSheets[0].cssRules) {
	if (rule.media) rule.media.mediaText = (rule.was ??= rule.media.mediaText) == rule.media.mediaText ? (rule.was == 'print' ? 'all' : 'not all') : rule.was;
}; true`

// printWidth is that of A4 within the page's margins.
const printWidth = 680

// Inspect opens a page, fails the test if it has a flaw on a phone or a desktop or does not
// print, and returns the text that a reader sees. If ROLLCALL_SCREENSHOTS names a folder,
// the page goes there as a picture and as printed.
func (b *Browser) Inspect(path string) string {
	b.t.Helper()
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	run(b, chromedp.Navigate(address.String()))
	for _, width := range []int64{390, printWidth, 1040} {
		run(b, chromedp.EmulateViewport(width, 800))
		if width == printWidth {
			run(b, chromedp.Evaluate[bool](asPrinted))
		}
		for _, flaw := range run(b, chromedp.Evaluate[[]string](flaws)) {
			b.t.Errorf("at a width of %d, %s has %s", width, filepath.Base(path), flaw)
		}
		if width == printWidth {
			run(b, chromedp.Evaluate[bool](asPrinted))
		}
	}
	printed := run(b, chromedp.PrintToPDF(chromedp.PDFPaper(chromedp.PaperA4)))
	const mostSheets = 6
	if sheets := bytes.Count(printed, []byte("/Type /Page\n")); sheets == 0 || sheets > mostSheets {
		b.t.Errorf("%s prints on %d sheets", filepath.Base(path), sheets)
	}
	if folder := os.Getenv("ROLLCALL_SCREENSHOTS"); folder != "" {
		for extension, content := range map[string][]byte{".pdf": printed, ".png": run(b, chromedp.FullScreenshot(100))} {
			if err := os.WriteFile(filepath.Join(folder, strings.TrimSuffix(filepath.Base(path), ".html")+extension), content, 0o666); err != nil {
				b.t.Error(err)
			}
		}
	}
	return run(b, chromedp.Evaluate[string](`document.body.innerText`))
}
