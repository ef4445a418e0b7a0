package main

import (
	"os"
	"os/exec"
	"runtime"
)

// openInBrowser starts the user's browser on a file. No shell sees the path, and being absolute it
// cannot read as an option.
func openInBrowser(path string) error {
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
	opener := exec.Command(command[0], append(command[1:], absolute(path))...)
	if err := opener.Start(); err != nil {
		return err
	}
	return opener.Process.Release()
}
