//go:build !linux && !darwin && !windows

package budget

func physicalMemory() int64 { return assumedMemory }
