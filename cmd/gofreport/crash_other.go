//go:build !linux

package main

func watchForCrash() (message string) { return "" }

func restartToReport(error) {}
