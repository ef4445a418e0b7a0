// Release builds gofreport for each system and packs it with its manual, examples and licences.
// Run it from the root of the repository:
//
//	go run ./tools/release -version v1.0.0
package main

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/gofreport/gofreport/internal/runs/atomicfile"
)

const (
	mainPackage = "./cmd/gofreport"
	allTargets  = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"
)

var versionPattern = regexp.MustCompile(`^[\w.+-]+$`)

type target struct{ os, arch string }

func main() {
	log.SetFlags(0)
	version := flag.String("version", "", "the release's name (default: from git describe)")
	out := flag.String("o", "dist", "the folder for the archives")
	targets := flag.String("targets", allTargets, "the systems to build for")
	flag.Parse()
	if err := release(cmp.Or(*version, git("describe", "--tags", "--always", "--dirty"), "devel"), *out,
		strings.Split(*targets, ",")); err != nil {
		log.Fatal("release: ", err)
	}
}

func release(version, out string, targets []string) error {
	if !versionPattern.MatchString(version) {
		return fmt.Errorf("%q cannot be part of a file's name", version)
	}
	if _, err := os.Stat(mainPackage); err != nil {
		return fmt.Errorf("run it from the root of the repository: %w", err)
	}
	var batch atomicfile.Batch
	defer batch.Abort()
	var sums bytes.Buffer
	for _, pair := range targets {
		system, arch, found := strings.Cut(pair, "/")
		if !found {
			return fmt.Errorf("a target is written OS/ARCH, not %q", pair)
		}
		name, archive, err := target{system, arch}.archive(version)
		if err != nil {
			return err
		}
		if err := batch.Stage(filepath.Join(out, name), atomicfile.Bytes(archive)); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		log.Printf("%s (%.1f MB)", filepath.Join(out, name), float64(len(archive))/1e6)
	}
	if err := batch.Stage(filepath.Join(out, "SHA256SUMS"), atomicfile.Bytes(sums.Bytes())); err != nil {
		return err
	}
	return batch.Commit()
}

// archive builds the target and packs it.
func (t target) archive(version string) (name string, data []byte, err error) {
	binary, err := t.build(version)
	if err != nil {
		return "", nil, err
	}
	notices, err := t.licences()
	if err != nil {
		return "", nil, err
	}
	files, err := readFiles(os.DirFS("."), "LICENSE", "README.md", "docs", "examples")
	if err != nil {
		return "", nil, err
	}
	files = append([]file{binary, {"THIRD_PARTY_LICENSES.txt", 0o644, notices}}, files...)
	folder := strings.Join([]string{"gofreport", version, t.os, t.arch}, "_")
	name, pack := folder+".tar.gz", writeTar
	if t.os == "windows" {
		name, pack = folder+".zip", writeZip
	}
	var packed bytes.Buffer
	err = pack(&packed, folder, files, commitTime())
	return name, packed.Bytes(), err
}

func (t target) build(version string) (file, error) {
	binary := file{name: "gofreport", mode: 0o755}
	if t.os == "windows" {
		binary.name += ".exe"
	}
	scratch, err := os.MkdirTemp("", "gofreport-release-")
	if err != nil {
		return binary, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	path := filepath.Join(scratch, binary.name)
	if _, err := t.goTool("build", "-trimpath", "-ldflags=-s -w -X main.version="+version, "-o", path,
		mainPackage); err != nil {
		return binary, err
	}
	binary.data, err = os.ReadFile(path)
	return binary, err
}

func (t target) goTool(args ...string) (string, error) {
	command := exec.Command("go", args...)
	command.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+t.os, "GOARCH="+t.arch)
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("go %s for %s/%s: %w", args[0], t.os, t.arch, err)
	}
	return strings.TrimSpace(string(output)), nil
}

// git returns "" outside a repository.
func git(args ...string) string {
	output, _ := exec.Command("git", args...).Output()
	return strings.TrimSpace(string(output))
}

// commitTime dates the archives' files, so that one commit always gives the same checksums.
func commitTime() time.Time {
	if seconds, err := strconv.ParseInt(git("log", "-1", "--format=%ct"), 10, 64); err == nil {
		return time.Unix(seconds, 0).UTC()
	}
	return time.Now().UTC()
}
