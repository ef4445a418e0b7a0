package templates

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

// firefox drives the browser through Marionette, its own protocol: JSON messages, each after its length and a colon.
type firefox struct {
	t    *testing.T
	conn net.Conn
	in   *bufio.Reader
}

// The browser picks a free port, and looks up no host.
const firefoxPreferences = `user_pref("marionette.port", 0);
user_pref("network.dns.disabled", true);
user_pref("network.captive-portal-service.enabled", false);
user_pref("network.connectivity-service.enabled", false);
`

// startFirefox skips the test without Firefox, unless GOFREPORT_REQUIRE_BROWSER is set.
func startFirefox(t *testing.T) *firefox {
	t.Helper()
	path, err := exec.LookPath("firefox-esr")
	if testing.Short() || err != nil && os.Getenv("GOFREPORT_REQUIRE_BROWSER") == "" {
		t.Skip("it needs firefox-esr on PATH, and is not short")
	}
	profile := writeFiles(t, map[string]string{"user.js": firefoxPreferences})
	browser := exec.Command(path, "--headless", "--marionette", "--no-remote", "--profile", profile)
	browser.Env = append(os.Environ(), "HOME="+profile)
	if err := browser.Start(); err != nil {
		t.Fatal(err)
	}
	f := &firefox{t: t}
	t.Cleanup(func() {
		stop := time.AfterFunc(time.Minute, func() { _ = browser.Process.Kill() })
		defer stop.Stop()
		if f.conn != nil {
			f.send("Marionette:Quit", struct{}{})
		}
		_ = browser.Wait() // how it ends does not matter
	})
	for deadline := time.Now().Add(2 * time.Minute); f.conn == nil; time.Sleep(100 * time.Millisecond) {
		if port, _ := os.ReadFile(filepath.Join(profile, "MarionetteActivePort")); len(port) > 0 {
			f.conn, _ = net.Dial("tcp", "127.0.0.1:"+strings.TrimSpace(string(port)))
		}
		if time.Now().After(deadline) {
			t.Fatal("Firefox did not start")
		}
	}
	f.in = bufio.NewReader(f.conn)
	f.receive() // its greeting
	f.call("WebDriver:NewSession", struct{}{})
	return f
}

func (f *firefox) send(command string, parameters any) {
	message, _ := json.Marshal([]any{0, 1, command, parameters})
	fmt.Fprintf(f.conn, "%d:%s", len(message), message)
}

func (f *firefox) receive() []byte {
	f.t.Helper()
	_ = f.conn.SetReadDeadline(time.Now().Add(2 * time.Minute))
	prefix, _ := f.in.ReadString(':')
	length, err := strconv.Atoi(strings.TrimSuffix(prefix, ":"))
	message := make([]byte, length)
	if err == nil {
		_, err = io.ReadFull(f.in, message)
	}
	if err != nil {
		f.t.Fatal(err)
	}
	return message
}

// call returns the value of the reply, which is [1, id, error, result].
func (f *firefox) call(command string, parameters any) json.RawMessage {
	f.t.Helper()
	f.send(command, parameters)
	var reply [4]json.RawMessage
	if err := json.Unmarshal(f.receive(), &reply); err != nil || string(reply[2]) != "null" {
		f.t.Fatalf("%s: %v %s", command, err, reply[2])
	}
	var result struct{ Value json.RawMessage }
	_ = json.Unmarshal(reply[3], &result) // most commands have no value
	return result.Value
}

// eval gives an expression's value as text. As in get, one and all find elements.
func (f *firefox) eval(expression string) (text string) {
	f.t.Helper()
	script := `const one = s => document.querySelector(s), all = s => [...document.querySelectorAll(s)];
		return String(` + expression + `);`
	value := f.call("WebDriver:ExecuteScript", map[string]string{"script": script})
	if err := json.Unmarshal(value, &text); err != nil {
		f.t.Fatal(err)
	}
	return text
}

func (f *firefox) expect(expression, want string) {
	f.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); f.eval(expression) != want; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.t.Fatalf("%s is %q, want %q", expression, f.eval(expression), want)
		}
	}
}

// click presses the mouse in the middle of an element.
func (f *firefox) click(element string) {
	f.t.Helper()
	at := f.eval(`(target => (target.scrollIntoView({block: 'center'}), (({left, top, width, height}) =>
		'"x":' + Math.round(left + width/2) + ',"y":' + Math.round(top + height/2))(target.getBoundingClientRect())))(` +
		element + `)`)
	f.call("WebDriver:PerformActions", json.RawMessage(`{"actions": [{"type": "pointer", "id": "mouse", "actions": [
		{"type": "pointerMove", `+at+`}, {"type": "pointerDown", "button": 0}, {"type": "pointerUp", "button": 0}]}]}`))
}

func TestMainPathInFirefox(t *testing.T) {
	f := startFirefox(t)
	page := filepath.Join(writeFiles(t, map[string]string{"report.html": render(t, sample(plain), Options{})}),
		"report.html")
	f.call("WebDriver:Navigate", map[string]string{"url": (&url.URL{Scheme: "file", Path: page}).String()})

	f.click(`one('#check-poisson-gallery summary')`)
	f.expect(`(gofreport.drawAll(), all('.chart[data-drawn] .plot svg').length)`, sampleCharts)
	f.expect(`all('.plot svg').filter(svg => /NaN|undefined|Infinity/.test(svg.innerHTML)).length`, "0")

	f.click(`all('` + ageChart + ` .plot [fill="#1d6aa5"]')[11]`)
	f.expect(`[one('.marking b')?.textContent, one('`+doseChart+`').dataset.marked]`, "r12,1")
	f.click(`one('` + ageChart + ` [title^="Zoom in"]')`)
	f.expect(ageRange, "25")
	f.click(`one('.marking button')`)
	f.expect(rings(ageChart), "0")

	f.click(`one('` + coefficients + ` th:nth-child(2) button')`)
	f.expect(`all('`+coefficients+` tbody th').map(cell => cell.textContent)`, "=1+1,age,(Intercept),aliased")
	f.expect(`(dispatchEvent(new Event('beforeprint')), all('.chart .printed svg').length)`, sampleCharts)
}
