package templates

import (
	"context"
	"encoding/json"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// startBrowser skips the test without Chromium, unless GOFREPORT_REQUIRE_BROWSER is set.
func startBrowser(t *testing.T) context.Context {
	t.Helper()
	if testing.Short() {
		t.Skip("browser tests are not short")
	}
	path := os.Getenv("GOFREPORT_BROWSER")
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome", "chrome"} {
		if path == "" {
			path, _ = exec.LookPath(name)
		}
	}
	if path == "" {
		if os.Getenv("GOFREPORT_REQUIRE_BROWSER") != "" {
			t.Fatal("Chromium is not on PATH")
		}
		t.Skip("Chromium is not on PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.WSURLReadTimeout(2*time.Minute))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	browser, closeBrowser := chromedp.NewContext(allocator)
	t.Cleanup(closeBrowser)
	if err := chromedp.Do(browser); err != nil {
		t.Fatal(err)
	}
	return browser
}

// tab is an open page. Unless it is lenient, its test fails on any console message or request.
type tab struct {
	t       *testing.T
	ctx     context.Context
	lenient bool

	mutex    sync.Mutex
	troubles []string
}

func open(browser context.Context, t *testing.T, page string, before ...chromedp.Action[chromedp.Void]) *tab {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
		t.Fatal(err)
	}
	address := (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
	ctx, closeTab := chromedp.NewContext(browser)
	t.Cleanup(closeTab)
	b := &tab{t: t}
	err := chromedp.Listen(ctx, func(event any) {
		switch event := event.(type) {
		case *network.EventRequestWillBeSent:
			if requested := event.Request.URL; requested != address && !strings.HasPrefix(requested, "data:") {
				b.note("request", requested)
			}
		case *runtime.EventConsoleAPICalled, *runtime.EventExceptionThrown, *log.EventEntryAdded:
			b.note("console", event)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	var cancel context.CancelFunc
	b.ctx, cancel = context.WithTimeout(ctx, 3*time.Minute)
	t.Cleanup(func() {
		cancel()
		if troubles := b.take(); len(troubles) > 0 && !b.lenient {
			t.Error(strings.Join(troubles, "\n"))
		}
	})
	b.do(chromedp.EmulateViewport(1280, 900))
	b.do(before...)
	b.do(chromedp.Navigate(address))
	return b
}

func (b *tab) note(kind string, what any) {
	text, _ := json.Marshal(what)
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.troubles = append(b.troubles, kind+": "+string(text))
}

func (b *tab) take() (troubles []string) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	troubles, b.troubles = b.troubles, nil
	return troubles
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

// get evaluates an expression, in which one and all find elements by a selector.
func get[T any](b *tab, expression string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](
		`(async (one, all) => (`+expression+`))(s => document.querySelector(s), s => [...document.querySelectorAll(s)])`,
		chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%s: %v", expression, err)
	}
	return value
}

// expect waits until an expression has a value.
func (b *tab) expect(expression, want string) {
	b.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(20 * time.Millisecond) {
		got := get[string](b, "String("+expression+")")
		if got == want {
			return
		}
		if time.Now().After(deadline) {
			b.t.Fatalf("%s is %q, want %q", expression, got, want)
		}
	}
}

func (b *tab) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

// pixel scrolls a chart into view, and returns where on the screen it draws a point of its first series.
func (b *tab) pixel(chart, point string) (x, y float64) {
	b.t.Helper()
	b.expect(`(one('`+chart+`').scrollIntoView({block: 'center'}), 'drawn' in one('`+chart+`').dataset)`, "true")
	at := get[[]float64](b, `(plot => {
		const drawn = echarts.getInstanceByDom(plot), box = plot.getBoundingClientRect();
		const [x, y] = drawn.convertToPixel('grid', drawn.getOption().series[0].data[`+point+`]);
		return [box.left + x, box.top + y];
	})(one('`+chart+` .plot'))`)
	return at[0], at[1]
}

// saved clicks a button and returns the file that it would download.
func (b *tab) saved(selector string) string {
	b.t.Helper()
	return get[string](b, `new Promise(resolve => {
		const link = URL.createObjectURL;
		HTMLAnchorElement.prototype.click = () => {};
		URL.createObjectURL = blob => { resolve(blob.text()); return link(blob); };
		one('`+selector+`').click();
	})`)
}
