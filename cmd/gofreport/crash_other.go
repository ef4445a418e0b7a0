//go:build !linux

package main

func monitorCrashes() {}
