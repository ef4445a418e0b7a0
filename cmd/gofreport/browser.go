package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
)

// show opens a page if --open was given. Under --watch it does so only once.
func (r *runner) show(page string) {
	if !r.open {
		return
	}
	r.open = false
	if err := openInBrowser(page); err != nil {
		r.warnf("cannot open %s in a browser: %v", page, err)
	}
}

// openInBrowser starts the user's browser without a shell. The path is made absolute, so that it
// cannot be read as an option.
func openInBrowser(path string) error {
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	var command []string
	switch browser := os.Getenv("BROWSER"); {
	case browser != "":
		command = []string{browser}
	case runtime.GOOS == "darwin":
		command = []string{"open"}
	case runtime.GOOS == "windows":
		command = []string{"rundll32", "url.dll,FileProtocolHandler"}
	default:
		command = []string{"xdg-open"}
	}
	opener := exec.Command(command[0], append(command[1:], path)...)
	if err := opener.Start(); err != nil {
		return err
	}
	return opener.Process.Release()
}
