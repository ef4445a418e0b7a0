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
	codeBlock        = regexp.MustCompile("(?s)```(sh|yaml)\n(.*?)```")
	specName         = regexp.MustCompile(`^# (\S+\.yaml)\n`)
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

// scriptOfPage runs a page's commands and specs in their order. A spec's first line may name its file.
func scriptOfPage(page string) string {
	var script, files strings.Builder
	for i, block := range codeBlock.FindAllStringSubmatch(page, -1) {
		if block[1] == "yaml" {
			name := fmt.Sprintf("spec%d.yaml", i)
			if named := specName.FindStringSubmatch(block[2]); named != nil {
				name = named[1]
			}
			if strings.Contains(block[2], "\ndata:") || !strings.Contains(block[2], "\nstudy:") { // a study may have no data to audit
				fmt.Fprintf(&script, "gofreport run %s -o checked --fail-on never\n", name)
			}
			fmt.Fprintf(&files, "-- %s --\n%s", name, block[2])
			continue
		}
		for line := range strings.Lines(block[2]) {
			command, _, _ := strings.Cut(strings.TrimSpace(line), " > ")
			fmt.Fprintln(&script, command)
		}
	}
	return script.String() + files.String()
}

func TestManualRuns(t *testing.T) {
	scripts := map[string]string{}
	for _, page := range []string{"commands", "scheduled-audits", "studies", "spec"} {
		scripts[page] = scriptOfPage(readText(t, "../../docs/"+page+".md"))
	}
	runScripts(t, scripts)
}

func TestSchedulesRun(t *testing.T) {
	scripts := map[string]string{}
	for _, name := range []string{"crontab", "gofreport-audit.service", "github-actions.yml", "gitlab-ci.yml"} {
		command := scheduledCommand.FindString(readText(t, "../../examples/schedules/"+name))
		scripts[name] = "cd examples/schedules\nenv STATE_DIRECTORY=.\n" + command + "\nexists out/index.html\ncount 1 history/diabetes/*.json\n"
	}
	runScripts(t, scripts)
}
