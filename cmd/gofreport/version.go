package main

import "runtime/debug"

// version is set by the linker in a release.
var version string

// currentVersion is the release's number, or else the one that Go derives from the commit.
func currentVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
