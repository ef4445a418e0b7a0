package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

var (
	codeBlock        = regexp.MustCompile("(?s)```(sh|console|yaml|html)\n(.*?)```")
	specName         = regexp.MustCompile(`^# (\S+\.yaml)\n`)
	templateName     = regexp.MustCompile(`^<!-- (\S+\.html) -->\n`)
	scheduledCommand = regexp.MustCompile(`gofreport run [^>\n]*`)
)

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func runScripts(t *testing.T, scripts map[string]string) {
	t.Helper()
	dir := t.TempDir()
	for name, script := range scripts {
		if !strings.Contains(script, "gofreport") {
			t.Errorf("%s has nothing to run", name)
		}
		if err := os.WriteFile(filepath.Join(dir, name+".txtar"), []byte(script), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	testscript.Run(t, scriptParams(dir))
}

// scriptOfPage runs a page's commands and specs in their order. The first line of a spec or a template may
// name its file. A console block is a part of the last command's output, in which … stands for anything.
func scriptOfPage(page string) string {
	var script, files strings.Builder
	for i, block := range codeBlock.FindAllStringSubmatch(page, -1) {
		switch language, text := block[1], block[2]; language {
		case "yaml":
			name := fmt.Sprintf("spec%d.yaml", i)
			if named := specName.FindStringSubmatch(text); named != nil {
				name = named[1]
			}
			if strings.Contains(text, "\ndata:") || !strings.Contains(text, "\nstudy:") { // a study may have no data to audit
				fmt.Fprintf(&script, "gofreport run %s -o checked --fail-on never\n", name)
			}
			fmt.Fprintf(&files, "-- %s --\n%s", name, text)
		case "html":
			if named := templateName.FindStringSubmatch(text); named != nil {
				fmt.Fprintf(&files, "-- %s --\n%s", named[1], text)
			}
		case "console":
			for line := range strings.Lines(text) {
				pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(line)), "…", ".*")
				fmt.Fprintf(&script, "stdout '%s'\n", strings.ReplaceAll(pattern, "'", "''"))
			}
		default:
			for line := range strings.Lines(text) {
				fmt.Fprintln(&script, scriptOfCommand(strings.TrimSpace(line)))
			}
		}
	}
	return script.String() + files.String()
}

// scriptOfCommand expects the exit code 0, unless a comment says "exits N".
func scriptOfCommand(line string) string {
	if line == "go test ./..." || line == "go install ./cmd/gofreport" {
		return ""
	}
	command, _, _ := strings.Cut(strings.Replace(line, "go run ./cmd/gofreport", "gofreport", 1), " > ")
	if command, code, fails := strings.Cut(command, "# exits "); fails {
		return "exits " + code + strings.TrimPrefix(command, "gofreport")
	}
	return command
}

func TestManualRuns(t *testing.T) {
	scripts := map[string]string{}
	for _, page := range []string{"commands", "scheduled-audits", "studies", "spec", "tutorial", "coming-from"} {
		scripts[page] = scriptOfPage(readText(t, "../../docs/"+page+".md"))
	}
	for _, guide := range []string{"scorecard", "tariff"} {
		scripts[guide] = scriptOfPage(readText(t, "../../docs/guides/"+guide+".md"))
	}
	scripts["readme"] = scriptOfPage(readText(t, "../../README.md"))
	scripts["examples"] = scriptOfPage(readText(t, "../../examples/README.md"))
	runScripts(t, scripts)
}

func TestExamplesRunAndAreListed(t *testing.T) {
	paths, err := filepath.Glob("../../examples/specs/*.yaml")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found %q: %v", paths, err)
	}
	listing, scripts := readText(t, "../../examples/README.md"), map[string]string{}
	for _, path := range paths {
		name := filepath.Base(path)
		scripts[name] = "gofreport run examples/specs/" + name + " -o out\nexists out/report.html out/results.json\n"
		if !strings.Contains(listing, "(specs/"+name+")") {
			t.Errorf("examples/README.md does not list %s", name)
		}
	}
	runScripts(t, scripts)
}

func TestSchedulesRun(t *testing.T) {
	scripts := map[string]string{}
	for _, name := range []string{"crontab", "gofreport-audit.service", "github-actions.yml", "gitlab-ci.yml"} {
		command := scheduledCommand.FindString(readText(t, "../../examples/schedules/"+name))
		scripts[name] = "cd examples/schedules\nenv STATE_DIRECTORY=.\n" + command +
			"\nexists out/index.html\ncount 1 history/diabetes/*.json\n"
	}
	runScripts(t, scripts)
}
