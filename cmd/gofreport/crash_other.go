//go:build !linux

package main

func watchForCrash() *stop { return nil }

func restartToReport(error) {}
